<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.hostdroid.launcher">
    <uses-sdk android:targetSdkVersion="34" />
    <application android:label="Launcher" android:allowBackup="false">
        <activity android:name=".Launcher" android:exported="true" android:launchMode="singleTask"
            android:stateNotNeeded="true" android:clearTaskOnLaunch="true" android:taskAffinity="">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.HOME" />
                <category android:name="android.intent.category.DEFAULT" />
            </intent-filter>
        </activity>
    </application>
</manifest>
