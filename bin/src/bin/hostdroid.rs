//! The command line, and a device's init.

fn main() -> std::process::ExitCode {
    hostdroid_shell::main()
}
