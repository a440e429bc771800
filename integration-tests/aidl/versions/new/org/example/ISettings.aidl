package org.example;

interface ISettings {
    enum Theme { LIGHT, DARK }

    union Choice { int number; String text; }

    parcelable Options {
        int volume;
        String locale = "en";
        @nullable IBinder token;
    }

    String describe(in Options[] options, int after) = 0;
    Options[] presets() = 1;
    Theme theme() = 2;
    Choice choice() = 3;
}
