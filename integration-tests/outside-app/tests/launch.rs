use hostdroid_test::{App, Device};

#[test]
fn activity_runs_this_crates_code() {
    let device = Device::builder().install(App::this_crate()).boot();
    device.step("am start -n org.example.outside/.Main").assert_order(&[".Main#onCreate", ".Main#onResume"]);
    device.wait_for_log("Hello from outside");
}
