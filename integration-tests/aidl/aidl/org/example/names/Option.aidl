package org.example.names;

/** Every name here means something else in Rust. That the crate builds is the test. */
parcelable Option {
    const int None = 1;
    const int self = 2;

    enum Default { get, Self, fn, Some, enum_values }
    union Box { int self; @nullable String[] type; Box match; }
    parcelable Vec { int[] items = {1}; @nullable String gen = "g"; }
    parcelable binder {}
    parcelable str {}
    enum formatter { A }
    parcelable i32 { int value; }

    @nullable int[] mod;
    int self;
    int self_;
    int _;
    Default crate = Default.Self;
    Box[33] async;
    Box.Tag tag = Box.Tag.type;
}
