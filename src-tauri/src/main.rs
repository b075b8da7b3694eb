// Without this, Windows opens a console beside the tray icon.
#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    roomkey_tray::run()
}
