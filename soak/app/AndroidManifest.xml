<?xml version="1.0" encoding="utf-8"?>
<!-- Installed under several package names. -->
<manifest xmlns:android="http://schemas.android.com/apk/res/android">
    <application android:name=".App">
        <meta-data android:name="peers" android:value="${peers}" />
        <meta-data android:name="diary" android:value="${diary}" />
        <activity android:name=".Main" android:exported="true" android:launchMode="singleTask" />
        <service android:name=".Relay" android:exported="true" />
        <receiver android:name=".Trigger" android:exported="true" />
        <provider android:name=".Store" android:authorities="${applicationId}" android:exported="true" />
    </application>
</manifest>
