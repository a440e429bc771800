//! Compiles AIDL files into typed hostdroid-binder interfaces.
