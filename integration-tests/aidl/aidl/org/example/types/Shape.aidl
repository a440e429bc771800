package org.example.types;

union Shape {
    int radius = 3;
    String name;
    Shape[] group;
    long[40] outline;
    IBinder token;
}
