//! What a Windows desktop does differently. `cargo xtask test-desktops` runs these too.

use std::fs;

use roomkey_simulator::{API_KEY, Simulator, Switches, USER};
use roomkey_tests::programs::wait_until;

use crate::installer::{SHORTCUT, TOAST_ID, UNINSTALL};
use crate::prefix::{ENVIRONMENT, Prefix, package};

fn signed_in() -> (Prefix, Simulator) {
    let (windows, server) = (
        Prefix::new(),
        Simulator::start(Switches::default()).unwrap(),
    );
    windows.install();
    let login = [
        "login",
        "--url",
        &server.url(),
        "--user",
        USER,
        "--api-key-stdin",
    ];
    windows
        .pipe(windows.installed("roomkey.exe"), &login, API_KEY)
        .succeeds();
    (windows, server)
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn a_silent_install_that_cannot_write_fails_and_registers_nothing() {
    let windows = Prefix::new();
    // Wine's user may write anywhere, but not over a folder.
    fs::create_dir_all(windows.profile("Blocked/Roomkey/roomkey.new")).unwrap();
    let (installer, place) = (
        package("ROOMKEY_WINDOWS_INSTALLER"),
        r"/D=C:\users\developer\Blocked\Roomkey",
    );
    windows.run(installer, &["/S", place]).exits(2);
    assert_eq!(
        windows.registry(UNINSTALL) + &windows.registry(TOAST_ID),
        ""
    );
    assert_eq!(windows.value(ENVIRONMENT, "Path"), None);
    assert!(!windows.profile(SHORTCUT).exists());
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn local_scripts_run_and_every_example_suits_windows_powershell() {
    let (windows, server) = signed_in();
    let run = |arguments: &[&str]| windows.run(windows.installed("roomkey.exe"), arguments);
    let here = windows.desktop.home();
    fs::write(
        here.join("deploy.cmd"),
        "@echo %CONTROL_ROOM_URL% %1\r\n@exit /b 7\r\n",
    )
    .unwrap();
    for name in [
        "deploy.cmd",
        "deploy",
        r".\deploy",
        r".\deploy.cmd",
        "./deploy.cmd",
    ] {
        run(&["exec", "--", name, "now"])
            .exits(7)
            .prints(&format!("{} now", server.url()));
    }
    run(&["exec", "--", "absent"]).exits(127);
    fs::write(here.join("hostname.cmd"), "@exit /b 7\r\n").unwrap();
    run(&["exec", "--", "hostname"]).succeeds();

    let overview = run(&["--help"]).succeeds().prints("curl.exe -H").stdout;
    let (_, commands) = overview.split_once("Commands:").unwrap();
    let commands = commands.lines().skip(1).take_while(|line| !line.is_empty());
    let names = commands.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    for name in names.filter(|name| !["", "help"].contains(name)) {
        let help = run(&[name, "--help"]).succeeds().stdout;
        let examples = help.split_once("Examples:").unwrap_or_default().1;
        // This one serves PowerShell on Linux too, and `exec` takes either slash.
        let examples = examples.replace("-- ./deploy.ps1", "");
        for posix in ["curl ", "&&", " < ", "<(", "| jq", "eval ", "./", ".sh"] {
            assert!(!examples.contains(posix), "{posix:?} in {examples}");
        }
    }
    run(&["copy", "--format", "curl"]).succeeds();
    wait_until("the copy", || {
        (windows.desktop.clipboard()).is_some_and(|text| text.starts_with("curl.exe -H \""))
    });
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn blocked_toasts_and_settings_that_are_out_of_reach_are_named_and_stop_no_session() {
    let (windows, server) = signed_in();
    let run = |arguments: &[&str]| windows.run(windows.installed("roomkey.exe"), arguments);
    let key =
        r"HKCU\Software\Microsoft\Windows\CurrentVersion\Notifications\Settings\dev.roomkey.app";
    windows.set_value(key, "Enabled", "REG_DWORD", "0");
    run(&["doctor"]).prints_unwrapped(&["turned off for Roomkey"]);
    let key = r"HKCU\Software\Policies\Microsoft\Windows\CurrentVersion\PushNotifications";
    windows.set_value(key, "NoToastApplicationNotification", "REG_DWORD", "1");
    run(&["doctor"]).prints_unwrapped(&["by your company's policy", "notification area"]);

    let (roaming, away) = (
        windows.profile("AppData/Roaming"),
        windows.profile("AppData/Away"),
    );
    fs::rename(&roaming, &away).unwrap();
    run(&["refresh"]).succeeds();
    assert!(server.is_live(run(&["token"]).succeeds().stdout.trim_end()));
    run(&["doctor"]).exits(1).prints_unwrapped(&["file server"]);
    fs::rename(&away, &roaming).unwrap();
    run(&["profile", "rename", "default", "dev"]).succeeds();
}
