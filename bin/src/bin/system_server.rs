//! A device's system_server, which the zygote starts.

fn main() -> std::process::ExitCode {
    hostdroid_system_server::main()
}
