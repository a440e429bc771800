<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="demo.player">
    <application android:name=".PlayerApp" android:label="Player">
        <service android:name=".Playback" android:exported="true" />
    </application>
</manifest>
