//! The platform's types, which apps use without having a file for them.

/// The SDK declares its parcelables to the compiler up front, so files name them without an import.
/// These are the ones that turn up in apps' interfaces; any other needs its `import`.
const PREDECLARED: &[(&str, &str)] = &[
    ("android.accessibilityservice", "AccessibilityServiceInfo"),
    ("android.accounts", "Account AccountAuthenticatorResponse AuthenticatorDescription"),
    ("android.app", "Notification NotificationChannel NotificationChannelGroup PendingIntent RemoteAction"),
    ("android.app", "RemoteInput WallpaperColors WallpaperInfo"),
    ("android.app.job", "JobInfo JobParameters"),
    ("android.app.usage", "UsageEvents UsageStats"),
    ("android.appwidget", "AppWidgetProviderInfo"),
    ("android.bluetooth", "BluetoothClass BluetoothDevice BluetoothGattCharacteristic BluetoothGattService"),
    ("android.content", "AttributionSource ClipData ClipDescription ComponentName ContentProviderOperation"),
    ("android.content", "ContentProviderResult ContentValues Intent IntentFilter IntentSender SyncResult"),
    ("android.content.pm", "ActivityInfo ApplicationInfo FeatureInfo InstrumentationInfo PackageInfo"),
    ("android.content.pm", "PackageStats PermissionGroupInfo PermissionInfo ProviderInfo ResolveInfo"),
    ("android.content.pm", "ServiceInfo ShortcutInfo Signature SigningInfo VersionedPackage"),
    ("android.content.res", "AssetFileDescriptor ColorStateList Configuration"),
    ("android.database", "CursorWindow"),
    ("android.graphics", "Bitmap Insets Point PointF Rect RectF Region"),
    ("android.graphics.drawable", "Icon"),
    ("android.hardware", "HardwareBuffer"),
    ("android.hardware.usb", "UsbAccessory UsbDevice"),
    ("android.location", "Address Criteria Location"),
    ("android.media", "AudioAttributes AudioFormat MediaDescription MediaMetadata Rating"),
    ("android.media.session", "PlaybackState"),
    ("android.net", "LinkAddress LinkProperties Network NetworkCapabilities NetworkInfo NetworkRequest"),
    ("android.net", "ProxyInfo Uri"),
    ("android.net.wifi", "ScanResult WifiConfiguration WifiInfo"),
    ("android.nfc", "NdefMessage NdefRecord Tag"),
    ("android.os", "Bundle LocaleList Message Messenger ParcelUuid PatternMatcher PersistableBundle"),
    ("android.os", "ResultReceiver SharedMemory UserHandle WorkSource"),
    ("android.service.notification", "StatusBarNotification"),
    ("android.telecom", "PhoneAccount PhoneAccountHandle"),
    ("android.telephony", "CellInfo ServiceState SignalStrength SubscriptionInfo"),
    ("android.view", "DragEvent InputDevice InputEvent KeyEvent MotionEvent Surface SurfaceControl"),
    ("android.view.accessibility", "AccessibilityEvent AccessibilityNodeInfo AccessibilityWindowInfo"),
    ("android.view.inputmethod", "EditorInfo InputMethodInfo InputMethodSubtype"),
    ("android.widget", "RemoteViews"),
];

/// The full names of the language's own types, which files may import or spell out.
const BUILT_IN: [&str; 8] = [
    "android.os.IBinder",
    "android.os.ParcelFileDescriptor",
    "android.os.ParcelableHolder",
    "java.io.FileDescriptor",
    "java.lang.CharSequence",
    "java.lang.String",
    "java.util.List",
    "java.util.Map",
];

/// The last part of a dotted name.
pub(crate) fn simple_name(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, last)| last)
}

/// `List` for `java.util.List`, and so on. Any other name is returned as it is.
pub(crate) fn shorten_built_in(name: &str) -> &str {
    if BUILT_IN.contains(&name) { simple_name(name) } else { name }
}

/// The full name of the SDK's parcelable that `name` means without an import.
pub(crate) fn predeclared(name: &str) -> Option<String> {
    let (package, _) = PREDECLARED.iter().find(|(_, names)| names.split(' ').any(|known| known == name))?;
    Some(format!("{package}.{name}"))
}

/// Whether the SDK or Jetpack would declare this type, so that the app has no file for it.
pub(crate) fn provides(full_name: &str) -> bool {
    let prefixes = ["android.", "androidx.", "com.android.internal."];
    prefixes.iter().any(|prefix| full_name.starts_with(prefix)) || BUILT_IN.contains(&full_name)
}

/// With no file to say so, only the platform's naming rule tells an interface from a parcelable.
pub(crate) fn is_interface_name(full_name: &str) -> bool {
    matches!(simple_name(full_name).as_bytes(), [b'I', b'A'..=b'Z', b'a'..=b'z', ..])
}
