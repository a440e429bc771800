<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.unruly">
    <application android:name=".App" />
</manifest>
