<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="name">Tom\'s   <b>big</b> "  day"</string>
    <string name="host">@string/domain</string>
    <string name="domain">example.org</string>
    <string name="digits">007</string>
    <integer name="answer">42</integer>
    <integer name="single_top">1</integer>
    <bool name="modern">false</bool>
    <bool name="legacy">true</bool>

    <style name="Base" parent="android:Theme.Holo" />
    <style name="Base.Sheet">
        <item name="android:windowIsTranslucent">@bool/modern</item>
    </style>
    <style name="Base.Sheet.Wide" />
    <style name="Dialog" parent="@android:style/Theme.Holo.Dialog" />
    <style name="Dialog.Solid">
        <item name="android:windowIsFloating">false</item>
    </style>
</resources>
