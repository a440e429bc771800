//! A device's zygote, which init starts.

fn main() -> std::process::ExitCode {
    hostdroid_zygote::main(hostdroid_builtin_apps::main)
}
