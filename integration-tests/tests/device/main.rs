//! Tests of whole devices. They form one program, so that they link once and run in parallel.
#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod activities;
mod adb;
mod aidl;
mod attach;
mod boot;
mod components;
mod every_kill;
mod exhaustion;
mod explore;
mod fixtures;
mod host;
mod install_faults;
mod kill_points;
mod logcat;
mod packages;
mod processes;
mod runtime;
mod screen;
mod test_kit;
mod tools;
mod zygote;
