<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.chat.service">
    <application android:label="Chat service">
        <service android:name=".ChatService" android:exported="true">
            <intent-filter>
                <action android:name="org.example.chat.BIND" />
            </intent-filter>
        </service>
    </application>
</manifest>
