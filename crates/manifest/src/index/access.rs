//! Who may use a component.

use hostdroid_protocol::content::Uid;
use hostdroid_protocol::pm::{ComponentInfo, ProtectionLevel};

use super::PackageIndex;

const PLATFORM_PREFIX: &str = "android.permission.";

/// The beginnings of the platform's signature permissions with which apps guard their components.
const SYSTEM_ONLY: [&str; 7] = [
    "BIND_",
    "BROADCAST_SMS",
    "BROADCAST_WAP_PUSH",
    "DUMP",
    "INTERACT_ACROSS_USERS",
    "MANAGE_DOCUMENTS",
    "SEND_RESPOND_VIA_MESSAGE",
];

/// Why a caller may not use a component. It is displayed as the end of Android's "Permission Denial".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AccessError {
    /// The component is private to the app with this uid.
    #[error("not exported from uid {}", .0.0)]
    NotExported(Uid),
    /// The caller lacks this permission.
    #[error("requires {0}")]
    Permission(String),
}

impl PackageIndex {
    /// Checks `exported` and the component's permission. Its own app, the shell and the system always pass.
    pub fn check_access(&self, caller: Uid, component: &ComponentInfo) -> Result<(), AccessError> {
        self.check_access_with(caller, component, component.permission.as_deref())
    }

    /// Like [`check_access`](Self::check_access) with another permission, such as a provider's for reading.
    pub fn check_access_with(
        &self,
        caller: Uid,
        component: &ComponentInfo,
        permission: Option<&str>,
    ) -> Result<(), AccessError> {
        let owner = component.application.uid;
        match permission {
            _ if caller == owner || caller.is_privileged() => Ok(()),
            _ if !component.exported => Err(AccessError::NotExported(owner)),
            Some(name) if !self.holds_permission(caller, name) => {
                Err(AccessError::Permission(name.to_owned()))
            }
            _ => Ok(()),
        }
    }

    /// Whether `uid` asked for `permission` and can be granted it.
    ///
    /// There is no user to ask and no signature to compare, so apps are treated as debug builds
    /// installed with `-g`: they share one key, which is not the platform's.
    pub fn holds_permission(&self, uid: Uid, permission: &str) -> bool {
        if uid.is_privileged() {
            return true;
        }
        let asked =
            |requested: &[String]| requested.binary_search_by(|name| name.as_str().cmp(permission)).is_ok();
        let Some(holder) = self.package_of_uid(uid).filter(|found| asked(&found.requested_permissions))
        else {
            return false;
        };
        let defined = self.packages().find_map(|package| {
            package.permissions.iter().find(|found| found.name == permission).map(|found| (package, found))
        });
        let needs_platform_key = match (defined, permission.strip_prefix(PLATFORM_PREFIX)) {
            (Some((owner, defined)), platform_name) => {
                defined.protection == ProtectionLevel::Signature
                    && (owner.application.system || platform_name.is_some())
            }
            (None, Some(name)) => SYSTEM_ONLY.iter().any(|start| name.starts_with(start)),
            (None, None) => return false,
        };
        !needs_platform_key || holder.application.system
    }
}
