use crate::pe::subsystem;
use crate::prefix::{ENVIRONMENT, Prefix};

const FOLDER: &str = r"C:\users\developer\AppData\Local\Programs\Roomkey";
pub const TOAST_ID: &str = r"HKCU\Software\Classes\AppUserModelId\dev.roomkey.app";
pub const UNINSTALL: &str = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Roomkey";
const RUN: &str = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Run";
const WEBVIEW: &str =
    r"HKCU\Software\Microsoft\EdgeUpdate\Clients\{F3017226-FE2A-4295-8BDF-00C3A9A7E4C5}";
pub const SHORTCUT: &str = "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Roomkey.lnk";

const GRAPHICAL: u8 = 2;
const CONSOLE: u8 = 3;

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn a_silent_install_is_per_user_and_uninstalls_without_a_trace() {
    let windows = Prefix::new();
    let machine = windows.registry(r"HKLM\Software\Microsoft\Windows\CurrentVersion");
    windows.install().says("needs Microsoft Edge WebView2");

    assert_eq!(subsystem(&windows.installed("roomkey-tray.exe")), GRAPHICAL);
    assert_eq!(subsystem(&windows.installed("roomkey.exe")), CONSOLE);
    assert!(windows.installed("WebView2Loader.dll").exists());
    assert!(windows.profile(SHORTCUT).exists());
    let modules = ["WindowsPowerShell", "PowerShell"]
        .map(|shell| windows.profile(&format!("Documents/{shell}/Modules/Roomkey")));
    assert!(modules.iter().all(|it| it.join("Roomkey.psm1").exists()));
    assert_eq!(windows.value(TOAST_ID, "DisplayName").unwrap().1, "Roomkey");
    assert_eq!(
        windows.value(UNINSTALL, "DisplayVersion").unwrap().1,
        roomkey_protocol::internal::VERSION
    );
    assert_eq!(
        windows.registry(r"HKLM\Software\Microsoft\Windows\CurrentVersion"),
        machine
    );
    windows
        .run("cmd", &["/c", "roomkey --version"])
        .succeeds()
        .prints(roomkey_protocol::internal::VERSION);

    windows.set_value(WEBVIEW, "pv", "REG_SZ", "120.0.0.1");
    assert!(!windows.install().stderr.contains("WebView2"));

    windows.set_value(RUN, "Roomkey", "REG_SZ", "roomkey-tray.exe --hidden");
    windows.uninstall(&[]);
    assert!(!windows.installed("").exists());
    assert!(!windows.profile(SHORTCUT).exists());
    assert!(!modules.iter().any(|it| it.exists()));
    assert_eq!(
        windows.registry(TOAST_ID) + &windows.registry(UNINSTALL),
        ""
    );
    assert_eq!(windows.value(RUN, "Roomkey"), None);
    assert_eq!(windows.value(ENVIRONMENT, "Path"), None);
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn the_users_path_gains_one_entry_and_is_restored_exactly_however_long_it_is() {
    let windows = Prefix::new();
    let path = || windows.value(ENVIRONMENT, "Path").unwrap();
    let long: String = (0..300)
        .map(|n| format!(r"%USERPROFILE%\tool {n};"))
        .collect();
    let alike = format!(r"{FOLDER}-old;{FOLDER}\bin");
    for (kind, before, after) in [
        ("REG_EXPAND_SZ", &long, format!("{long}{FOLDER};")),
        ("REG_SZ", &alike, format!("{alike};{FOLDER}")),
    ] {
        windows.set_value(ENVIRONMENT, "Path", kind, before);
        windows.install();
        windows.install();
        assert_eq!(path(), (kind.into(), after));
        windows.uninstall(&[]);
        assert_eq!(path(), (kind.into(), before.clone()));
    }

    windows.install();
    windows.set_value(
        ENVIRONMENT,
        "Path",
        "REG_SZ",
        &format!("{};{long}", FOLDER.to_uppercase()),
    );
    windows.uninstall(&[]);
    assert_eq!(path().1, long);
}
