package org.example.types;

import org.example.types.Level;
import org.example.types.Shape;
import org.example.types.Track;

/**
 * A field of each type that can be copied, such as List<String> or int[].
 *
 *     This line is indented, but is no doctest.
 */
@RustDerive(Clone=true, PartialEq=true)
parcelable Values {
    const int SIZE = 2 * 32;
    const String NAME = "val" + "ues";

    @RustDerive(Copy=true, Ord=true, Hash=true)
    parcelable Pair {
        int left;
        Level right = Level.HIGH;
    }

    boolean aBoolean = true;
    byte aByte = -128;
    char aChar = 'x';
    int anInt = SIZE + 1;
    long aLong = 0x8000000000000000;
    float aFloat = 3.14159265358979f;
    double aDouble = -2.5e300;
    String aString = NAME;
    CharSequence text;
    @nullable String maybe = "set";
    byte[] bytes = {-1, 2};
    @nullable String[] strings = {"a"};
    Level[] levels = {Level.LOW};
    int[SIZE] block;
    byte[2][2] grid = {{1, 2}, {3, 4}};
    Pair pair;
    List<Pair> pairs;
    Map<String, List<String>> index;
    Shape shape;
    Track track;
    Account account;
    Bundle bundle;
    Intent intent;
    Uri uri;
    ComponentName component;
}
