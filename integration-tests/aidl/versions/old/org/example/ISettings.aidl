package org.example;

interface ISettings {
    enum Theme { LIGHT }

    union Choice { int number; }

    parcelable Options {
        int volume;
    }

    String describe(in Options[] options, int after) = 0;
    Options[] presets() = 1;
    Theme theme() = 2;
    Choice choice() = 3;
    void removed() = 4;
}
