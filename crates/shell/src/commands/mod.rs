//! The commands, in the order that `--help` lists them.

mod act;
mod adb_options;
mod aidl;
mod am;
mod bmgr;
mod boot;
mod completions;
mod content;
mod demo;
mod device_config;
pub(crate) mod device_shell;
mod dumpsys;
mod events;
mod explore;
mod getprop;
mod input;
mod kill_at;
mod logcat;
mod pm;
mod ps;
mod run;
mod screen;
mod service;
mod settings;
mod settle;
mod state;
mod trace;

use crate::cli::Command;

pub(crate) const COMMANDS: &[Command] = &[
    // The device
    Command::own::<boot::Boot>("boot"),
    Command::own::<boot::Shutdown>("shutdown"),
    Command::own::<run::RunCommand>("run"),
    Command::own::<demo::Demo>("demo"),
    Command::own::<boot::Init>(hostdroid_init::INIT),
    Command::own::<device_shell::Adbd>(hostdroid_protocol::device::ADBD),
    Command::own::<device_shell::ShellCommand>("shell"),
    // Android's tools
    Command::android("pm", pm::HELP, pm::run),
    Command::android("am", am::HELP, am::run),
    Command::android("content", content::HELP, content::run),
    Command::android("bmgr", bmgr::HELP, bmgr::run),
    Command::android("dumpsys", dumpsys::HELP, dumpsys::run),
    Command::android("device_config", device_config::HELP, device_config::run),
    Command::getopt::<logcat::Logcat>("logcat"),
    Command::getopt::<ps::Ps>("ps"),
    Command::getopt::<ps::Pidof>("pidof"),
    Command::android("service", service::HELP, service::run),
    Command::android("cmd", device_shell::CMD_HELP, device_shell::cmd),
    Command::android("getprop", getprop::HELP, getprop::run),
    Command::android("input", input::HELP, input::run),
    Command::android("screencap", screen::screencap::HELP, screen::screencap::run),
    Command::android("uiautomator", screen::uiautomator::HELP, screen::uiautomator::run),
    Command::android("wm", screen::wm::HELP, screen::wm::run),
    Command::android("settings", settings::HELP, settings::run),
    Command::android("uimode", settings::UI_MODE_HELP, settings::ui_mode),
    Command::android("locale", settings::LOCALE_HELP, settings::locale),
    // Testing
    Command::own::<settle::Idle>("idle"),
    Command::own::<state::State>("state"),
    Command::own::<events::Events>("events"),
    Command::own::<act::Act>("act"),
    Command::own::<settle::Clock>("clock"),
    Command::own::<kill_at::KillAt>("kill-at"),
    Command::own::<explore::Explore>("explore"),
    Command::own::<trace::Trace>("trace"),
    // Building
    Command::own::<aidl::Aidl>("aidl"),
    Command::own::<completions::Completions>("completions"),
];
