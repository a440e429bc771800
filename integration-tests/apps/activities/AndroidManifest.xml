<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.screens">
    <application>
        <activity android:name=".Notebook" android:exported="true" android:launchMode="singleTop" />
        <activity android:name=".Relay" android:exported="true" />
        <activity android:name=".Answer" />
        <activity android:name=".Plain" />
        <activity android:name=".Windowless" android:exported="true"
            android:theme="@android:style/Theme.NoDisplay" />
    </application>
</manifest>
