//! Tests of whole devices. They form one program, so that they link once and run in parallel.

mod adb;
mod attach;
mod fixtures;
mod install_faults;
mod packages;
mod processes;
mod runtime;
