<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.runtime">
    <application android:name=".App" android:appComponentFactory=".Factory">
        <activity android:name=".Unlisted" android:exported="true" />
        <service android:name=".Worker" android:exported="true" />
    </application>
</manifest>
