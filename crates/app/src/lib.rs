//! Write Android-style apps in Rust for hostdroid.
//!
//! An app is a `cdylib` with an `AndroidManifest.xml` beside its `Cargo.toml`. It implements a trait for each
//! class that the manifest names, and lists them with [`app!`]:
//!
//! ```
//! use hostdroid_app::{Application, Context};
//!
//! #[derive(Default)]
//! struct Notes;
//!
//! impl Application for Notes {
//!     fn on_create(&mut self, cx: &Context) {
//!         println!("{} keeps its files in {}", cx.package_name(), cx.files_dir().display());
//!     }
//! }
//!
//! hostdroid_app::app! {
//!     Application ".NotesApp" => Notes,
//! }
//! ```
//!
//! Callbacks run on the main thread. A panic is Android's uncaught exception: it is logged as
//! `FATAL EXCEPTION` and ends the process. Standard output, standard error and [`tracing`] events go to logcat.

mod activity;
mod activity_thread;
mod application;
mod application_thread;
mod classes;
mod component;
mod context;
mod crash;
mod factory;
mod instrumentation;
mod loaded_apk;
mod os;
mod package_manager;
mod probe;
mod shell_command;
mod window;

/// Views, for [`ActivityContext::set_content_view`].
pub mod view {
    pub use hostdroid_view::api::*;

    pub use crate::window::ContentView;
}

pub use activity::exports::*;
pub use application::Application;
pub use classes::Classes;
pub use component::exports::*;
pub use context::Context;
pub use factory::AppComponentFactory;
pub use hostdroid_binder as binder;
pub use hostdroid_protocol::content::{
    Bundle, ComponentName, ConfigChanges, Configuration, FilterError, Intent, IntentArgsError, IntentFilter,
    IntentFlags, MatchLevel, Mismatch, NameError, Orientation, PackageName, Pattern, PatternKind, Uri, Value,
};
pub use hostdroid_protocol::process::{ApplicationExitInfo, ExitReason, ExitSubreason, TrimLevel};
pub use instrumentation::{Callback, Called, Instrumentation};
pub use os::{Handler, HandlerThread, Looper, MessageId, MessageQueue, PostError};
pub use package_manager::ResolveInfo;
pub use shell_command::ShellCommand;
pub use tracing;

/// What [`app!`] and the zygote need. Not part of the stable API.
#[doc(hidden)]
pub mod __private {
    pub use hostdroid_protocol::device::AppStart;
    pub use hostdroid_protocol::export_app_entry;

    pub use crate::activity_thread::main;
}
