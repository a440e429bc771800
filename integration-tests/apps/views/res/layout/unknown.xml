<org.example.Chart xmlns:android="http://schemas.android.com/apk/res/android"
    android:id="@+id/chart"
    android:layout_width="200dp"
    android:layout_height="80dp" />
