//! `screencap`, and the files of `uiautomator dump`.

use std::io::Cursor;

use hostdroid_test::{Device, Signal};

use super::{NOTES, notes, showing_notes};

const SURFACE: [u8; 3] = [0xE9, 0xEE, 0xF9];

struct Picture {
    size: (u32, u32),
    rgb: Vec<u8>,
}

impl Picture {
    fn of(device: &Device) -> Self {
        let png = device.command("screencap -p").output().unwrap().stdout;
        let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
        let mut rgb = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut rgb).unwrap();
        Self { size: (frame.width, frame.height), rgb }
    }

    fn at(&self, x: usize, y: usize) -> &[u8] {
        &self.rgb[(y * self.size.0 as usize + x) * 3..][..3]
    }
}

#[test]
fn stopped_app_is_still_pictured() {
    let device = showing_notes();
    device.signal(NOTES, Signal::Stop);
    let picture = Picture::of(&device);
    assert_eq!(picture.size, (1080, 1920));
    // The window's background, and the stand-in's card.
    assert_eq!([picture.at(0, 0), picture.at(80, 960)], [[0xFA, 0xFB, 0xFF], SURFACE]);
}

#[test]
fn translucent_window_shows_what_is_behind_it() {
    let device = Device::builder().install(notes()).boot();
    device.step("am start -n org.example.notes/.Sheet");
    assert_eq!(Picture::of(&device).at(0, 0), SURFACE, "the launcher's background");
}

#[test]
fn night_mode_darkens_the_window() {
    let device = showing_notes();
    device.step("uimode night yes");
    assert_eq!(Picture::of(&device).at(0, 0), [0x11, 0x13, 0x18]);
}

#[test]
fn dump_without_a_file_says_where_it_went() {
    let device = Device::boot();
    let said = device.run("uiautomator dump");
    let xml = std::fs::read_to_string(said.trim().strip_prefix("UI hierchary dumped to: ").unwrap()).unwrap();
    assert!(xml.contains(r#"resource-id="android:id/content" class="android.widget.FrameLayout""#), "{xml}");
}

#[test]
fn file_that_cannot_be_written_is_named() {
    let output = Device::boot().try_run("screencap -p /no/such/folder/screen.png");
    assert!(
        !output.success() && output.stderr.contains("can't write /no/such/folder/screen.png"),
        "{output:?}"
    );
}
