<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.radio">
    <application>
        <service android:name=".Player" android:process=":player" />
        <activity android:name=".Correct" />
        <activity android:name=".StaleProxy" />
        <activity android:name=".ForgottenCallback" />
        <activity android:name=".IgnoredLink" />
    </application>
</manifest>
