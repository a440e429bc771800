<?xml version="1.0" encoding="utf-8"?>
<!-- Uses every kind of value that an APK encodes differently from its source. -->
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.everything"
    android:versionCode="42" android:versionName="1.0">
    <uses-sdk android:minSdkVersion="16" android:targetSdkVersion="29" />
    <permission android:name="org.example.everything.USE" android:protectionLevel="signature|privileged" />
    <permission android:name="org.example.everything.SEE" android:protectionLevel="dangerous" />
    <uses-permission android:name="android.permission.CAMERA" />
    <uses-permission android:name="android.permission.WAKE_LOCK" android:maxSdkVersion="22" />
    <instrumentation android:name=".Runner" android:targetPackage="org.example.everything" />

    <application android:name="App" android:label="@string/name" android:theme="@style/Base"
        android:backupAgent=".Backup" android:allowBackup="false" android:debuggable="true">
        <meta-data android:name="text" android:value="start -n org.example.everything/.Main" />
        <meta-data android:name="int" android:value="-7" />
        <meta-data android:name="hex" android:value="0x10" />
        <meta-data android:name="float" android:value="1.0" />
        <meta-data android:name="bool" android:value="true" />
        <meta-data android:name="color" android:value="#f80" />
        <meta-data android:name="digits" android:value="\u0030123" />
        <meta-data android:name="at" android:value="\@string/name" />
        <meta-data android:name="string" android:value="@string/digits" />
        <meta-data android:name="integer" android:value="@integer/answer" />
        <meta-data android:name="file" android:resource="@xml/paths" />

        <activity android:name=".Main" android:launchMode="singleTask" android:taskAffinity=""
            android:configChanges="orientation|screenSize|locale|fontScale" android:exported="true">
            <intent-filter android:priority="-3">
                <action android:name="android.intent.action.VIEW" />
                <category android:name="android.intent.category.DEFAULT" />
                <data android:scheme="https" android:host="@string/host" android:port="8443" />
                <data android:pathPattern=".*\\.pdf" android:mimeType="application/*" />
                <data android:pathPrefix="/café/" />
            </intent-filter>
        </activity>
        <activity android:name=".Sheet" android:theme="@style/Base.Sheet.Wide" android:label="Crème" />
        <activity android:name=".Dialog" android:theme="@style/Dialog" android:documentLaunchMode="never" />
        <activity android:name=".Solid" android:theme="@style/Dialog.Solid" android:enabled="@bool/modern" />
        <activity android:name=".Trampoline" android:theme="@android:style/Theme.NoDisplay"
            android:launchMode="@integer/single_top" android:noHistory="true" />
        <activity-alias android:name=".Alias" android:targetActivity=".Main" android:enabled="@bool/legacy" />
        <service android:name=".Player" android:process=":player" android:stopWithTask="true"
            android:foregroundServiceType="mediaPlayback|location" />
        <receiver android:name=".Listener" android:permission="org.example.everything.USE" />
        <provider android:name=".Notes" android:authorities="notes;org.example.notes" android:initOrder="5" />
    </application>
</manifest>
