package org.example.types;

parcelable Node {
    int value;
    @nullable(heap=true) Node next;
    Node previous;
}
