//! Compiles the service's interfaces.

fn main() -> Result<(), hostdroid_aidl::Diagnostic> {
    hostdroid_aidl::build("../chat-service/aidl")
}
