<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.views">
    <application android:name=".Intruder">
        <activity android:name=".Layout" android:exported="true" />
        <activity android:name=".Busy" android:exported="true" android:configChanges="orientation|screenSize" />
    </application>
</manifest>
