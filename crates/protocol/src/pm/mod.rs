//! What is installed, after `android.content.pm`.

mod component;
mod package;
pub(crate) mod raw_path;
mod service;

pub use component::{
    ActivityInfo, ComponentInfo, DocumentLaunchMode, ForegroundServiceTypes, InstrumentationInfo, LaunchMode,
    ProviderInfo, ReceiverInfo, ServiceInfo, WindowStyle,
};
pub use package::{ApplicationInfo, PackageChange, PackageInfo, PermissionInfo, ProtectionLevel};
pub use service::{
    BnPackageManager, ComponentKind, IPackageManager, InstallOptions, PackageSummary, Page, Resolution,
    ResolveInfo, SERVICE_NAME,
};
