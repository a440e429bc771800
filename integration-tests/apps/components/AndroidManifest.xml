<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.components">
    <instrumentation android:name=".Runner" android:targetPackage="test.components" />
    <application android:name=".App" android:backupAgent=".Agent">
        <service android:name=".Remote" android:process=":remote" />
        <receiver android:name=".Slow" android:exported="true" />
        <provider android:name=".Eager" android:authorities="test.components.eager" android:initOrder="2" />
        <provider android:name=".Numbers" android:authorities="test.components.numbers" android:initOrder="1" />
    </application>
</manifest>
