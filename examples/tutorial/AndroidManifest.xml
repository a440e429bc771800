<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.greeter">
    <application>
        <service android:name=".Greeter" android:process=":service" />
        <activity android:name=".Main" />
        <activity android:name=".Fixed" />
    </application>
</manifest>
