//! Start at login. The OS keeps the setting, not our configuration file.

use auto_launch::{AutoLaunch, AutoLaunchBuilder, WindowsEnableMode};
use roomkey_protocol::internal::{Code, Failure};

use crate::{PRODUCT, platform};

pub fn is_on() -> bool {
    entry().is_ok_and(|entry| entry.is_enabled().unwrap_or(false))
}

pub fn set(on: bool) -> Result<(), Failure> {
    let entry = entry()?;
    if on { entry.enable() } else { entry.disable() }.map_err(failure)
}

fn entry() -> Result<AutoLaunch, Failure> {
    let program = std::env::current_exe().map_err(failure)?;
    // The library writes the path as it is given, so a space in it would end it.
    let program = program
        .to_str()
        .and_then(platform::autostart_program)
        .ok_or_else(|| failure("the program's path has characters that the system cannot take"))?;
    AutoLaunchBuilder::new()
        .set_app_name(PRODUCT)
        .set_app_path(&program)
        .set_args(&["--hidden"])
        // By default an elevated run would turn it on for every user.
        .set_windows_enable_mode(WindowsEnableMode::CurrentUser)
        .build()
        .map_err(failure)
}

fn failure(error: impl std::fmt::Display) -> Failure {
    Failure::new(
        Code::Autostart,
        format!("Start at login could not be changed: {error}."),
        "Add `roomkey-tray --hidden` to the system's own list of startup programs.",
    )
}
