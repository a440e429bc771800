package org.example.types;

import org.example.types.Level;
import org.example.types.Node;
import org.example.types.Shape;
import org.example.types.Track;
import org.example.types.Values;

/** Gives back what it is given. */
interface IEcho {
    oneway interface IListener {
        void onText(String text);
    }

    parcelable Handles {
        IBinder token;
        IListener[] listeners;
        ParcelFileDescriptor file;
    }

    boolean echoBoolean(boolean value);
    byte echoByte(byte value);
    char echoChar(char value);
    int echoInt(int value);
    long echoLong(long value);
    float echoFloat(float value);
    double echoDouble(double value);
    Level echoEnum(Level value);

    String echoString(String value);
    CharSequence echoText(CharSequence value);
    byte[] echoBytes(in byte[] value);
    String[] echoStrings(in String[] value);
    int[40][2] echoFixed(in int[40][2] value);
    List<Shape> echoList(in List<Shape> value);
    List echoRawList(in List value);
    Map echoRawMap(in Map value);
    Values echoValues(in Values value);
    Node echoNode(in Node value);
    Track echoTrack(in Track value);
    Bundle echoBundle(in Bundle value);
    Intent echoIntent(in Intent value);
    IBinder echoBinder(IBinder value);
    IListener echoInterface(IListener value);

    @nullable String echoNullableString(@nullable String value);
    @nullable String[] echoNullableStrings(in @nullable String[] value);
    @nullable Node echoNullableNode(in @nullable Node value);
    @nullable IListener echoNullableInterface(@nullable IListener value);

    /** Returns what can be read from the file, in a new one. */
    ParcelFileDescriptor copyFile(in ParcelFileDescriptor file);

    /** Writes to the file and tells each listener, and returns the token. */
    @nullable IBinder useHandles(in Handles handles);

    /** Returns how its arguments looked on arrival, and then changes them all. */
    String fill(out int[] array, out List<String> list, out Node node, out IBinder[2] tokens, inout int[] both);

    oneway void tell(IListener listener, String text);

    void fail(int code);
    int pid();
}
