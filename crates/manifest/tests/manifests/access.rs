//! `exported` and permissions.

use hostdroid_manifest::{AccessError, PackageIndex};
use hostdroid_protocol::content::Uid;

use crate::manifest;

const OWNER: Uid = Uid(10_000);
const ASKED: Uid = Uid(10_001);
const STRANGER: Uid = Uid(10_002);

fn index() -> PackageIndex {
    let owner = r#"<permission android:name="a.USE" android:protectionLevel="signature|privileged"/><application>
        <service android:name=".Private"/>
        <service android:name=".Guarded" android:exported="true" android:permission="a.USE"/></application>"#;
    let asks = ["a.USE", "a.UNDEFINED", "android.permission.CAMERA", "android.permission.BIND_JOB_SERVICE"]
        .map(|name| format!(r#"<uses-permission android:name="{name}"/>"#));
    PackageIndex::from_manifests(&[
        &manifest("a.owner", owner),
        &manifest("a.asked", &asks.concat()),
        &manifest("a.stranger", ""),
    ])
}

fn access(caller: Uid, component: &str) -> Result<(), AccessError> {
    let index = index();
    let service = index.service(&component.parse().expect("a component")).expect("a service");
    index.check_access(caller, &service.component)
}

#[test]
fn private_component_is_for_its_app_the_shell_and_the_system() {
    assert_eq!(
        [OWNER, Uid::SHELL, Uid::SYSTEM].map(|caller| access(caller, "a.owner/.Private")),
        [Ok(()), Ok(()), Ok(())]
    );
    assert_eq!(access(ASKED, "a.owner/.Private"), Err(AccessError::NotExported(OWNER)));
}

#[test]
fn guarded_component_is_for_apps_that_asked_for_its_permission() {
    assert_eq!([OWNER, ASKED].map(|caller| access(caller, "a.owner/.Guarded")), [Ok(()), Ok(())]);
    assert_eq!(access(STRANGER, "a.owner/.Guarded"), Err(AccessError::Permission("a.USE".into())));
}

#[test]
fn permission_that_nobody_defines_is_not_held() {
    assert!(!index().holds_permission(ASKED, "a.UNDEFINED"));
}

#[test]
fn platform_permissions_are_held_unless_they_are_for_the_system() {
    let held = ["CAMERA", "BIND_JOB_SERVICE"]
        .map(|name| index().holds_permission(ASKED, &format!("android.permission.{name}")));
    assert_eq!(held, [true, false]);
}
