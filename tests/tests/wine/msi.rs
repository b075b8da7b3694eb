//! The installer for every user.

use std::fs;
use std::time::Duration;

use roomkey_protocol::internal::VERSION;
use roomkey_simulator::{API_KEY, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::http;
use roomkey_tests::programs::{poll, wait_until};

use crate::extension::BROWSERS;
use crate::policy::POLICY;
use crate::prefix::Prefix;

pub const MSI: &str = "ROOMKEY_WINDOWS_MSI";
const EARLIER: &str = "ROOMKEY_EARLIER_MSI";
pub const FOLDER: &str = "Program Files/Roomkey";
const MODULE: &str = "Program Files/WindowsPowerShell/Modules/Roomkey";
/// Wine has only the user's Start menu, where Windows would take that of all users.
const SHORTCUT: &str =
    "users/developer/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Roomkey.lnk";
const ENVIRONMENT: &str = r"HKLM\System\CurrentControlSet\Control\Session Manager\Environment";
const TOAST_ID: &str = r"HKLM\Software\Classes\AppUserModelId\dev.roomkey.app";
const UNINSTALL: &str = r"HKLM\Software\Microsoft\Windows\CurrentVersion\Uninstall";

fn host_keys(windows: &Prefix, hive: &str) -> [String; 4] {
    BROWSERS.map(|it| {
        windows.registry(&format!(
            r"{hive}\Software\{it}\NativeMessagingHosts\dev.roomkey.host"
        ))
    })
}

/// The host of an open Control Room tab. Browsers start it in its own folder.
fn open_tab(windows: &Prefix) -> std::process::Child {
    let mut host = windows.command("wine");
    host.arg(windows.on_drive(FOLDER).join("roomkey.exe"))
        .arg("chrome-extension://test/")
        .current_dir(windows.on_drive(FOLDER))
        .stdin(std::process::Stdio::piped());
    let mut host = host.spawn().unwrap();
    std::thread::sleep(Duration::from_secs(3));
    assert_eq!(host.try_wait().unwrap(), None);
    host
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn it_installs_does_the_main_job_upgrades_and_goes_with_a_tab_open() {
    let (windows, server) = (
        Prefix::new(),
        Simulator::start(Switches::default()).unwrap(),
    );
    // Wine leaves the semicolon behind when it takes an entry out.
    let path = || {
        let path = windows.value(ENVIRONMENT, "PATH").unwrap().1;
        Vec::from_iter(path.split(';').filter(|it| !it.is_empty())).join(";")
    };
    let (path_before, id) = (path(), "b".repeat(32));
    let versions = || {
        let all = windows.registry(UNINSTALL);
        let lines = all.lines().filter(|it| it.contains("DisplayVersion"));
        Vec::from_iter(lines.map(|it| it.rsplit(' ').next().unwrap().to_owned()))
    };
    windows.msiexec("/i", EARLIER).succeeds();
    let is_installed = || {
        assert_eq!(path(), format!(r"{path_before};C:\Program Files\Roomkey\"));
        assert!(windows.on_drive(SHORTCUT).exists());
        assert!(windows.on_drive(MODULE).join("Roomkey.psm1").exists());
        assert_eq!(windows.value(TOAST_ID, "DisplayName").unwrap().1, "Roomkey");
        for key in host_keys(&windows, "HKLM") {
            assert!(key.contains(r"C:\Program Files\Roomkey\"), "{key}");
        }
    };
    is_installed();

    let program = windows.on_drive(FOLDER).join("roomkey.exe");
    let run = |arguments: &[&str]| windows.run(&program, arguments).succeeds();
    let login = [
        "login",
        "--url",
        &server.url(),
        "--user",
        USER,
        "--api-key-stdin",
    ];
    windows.pipe(&program, &login, API_KEY).succeeds();
    assert!(windows.is_running("roomkey-tray"));
    run(&["refresh"]);
    run(&["api", SAMPLE_PATH]);
    let token = windows
        .run("cmd", &["/c", "roomkey token"])
        .succeeds()
        .stdout;
    assert!(server.is_live(token.trim()));
    let gateway = run(&["gateway", "--json"]).json();
    let [url, key] = ["url", "key"].map(|it| gateway[it].as_str().unwrap());

    eprintln!("an upgrade, under a policy that names an extension");
    windows.set_value(POLICY, "extension_ids", "REG_MULTI_SZ", &id);
    let mut tab = open_tab(&windows);
    windows.msiexec("/i", MSI).succeeds();
    assert!(tab.try_wait().unwrap().is_some());
    is_installed();
    assert_eq!(versions(), [VERSION]);
    assert_eq!(http::status(url, SAMPLE_PATH, key), Some(200));
    assert_eq!(run(&["token", "--no-start"]).stdout, token);
    let manifest = fs::read_to_string(windows.on_drive(FOLDER).join("chromium-host.json"));
    assert!(manifest.unwrap().contains(&id));
    run(&["doctor"]).prints_unwrapped(&["Registered for the whole computer"]);
    run(&["quit"]);
    run(&["refresh"]);
    assert_eq!(server.counters().sign_ins, 1);
    assert_ne!(windows.msiexec("/i", EARLIER).code, Some(0));
    assert_eq!(versions(), [VERSION]);

    let mut tab = open_tab(&windows);
    windows.msiexec("/x", MSI).succeeds();
    assert!(tab.try_wait().unwrap().is_some());
    for place in [FOLDER, MODULE, SHORTCUT] {
        assert!(!windows.on_drive(place).exists(), "{place}");
    }
    assert_eq!((path(), versions().len()), (path_before.clone(), 0));
    assert_eq!(
        host_keys(&windows, "HKLM").concat() + &windows.registry(TOAST_ID),
        ""
    );
    let has_ended = || (http::status(url, SAMPLE_PATH, key) != Some(200)).then_some(());
    assert!(poll(Duration::from_secs(180), has_ended).is_some());
    wait_until("the app to end", || !windows.is_running("roomkey"));
    assert!(
        windows
            .profile("AppData/Roaming/roomkey/config.toml")
            .exists()
    );
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn beside_the_users_own_install_it_comes_first_and_has_the_same_session() {
    let (windows, server) = (
        Prefix::new(),
        Simulator::start(Switches::default()).unwrap(),
    );
    windows.install();
    let own = windows.installed("roomkey.exe");
    let login = [
        "login",
        "--url",
        &server.url(),
        "--user",
        USER,
        "--api-key-stdin",
    ];
    windows.pipe(&own, &login, API_KEY).succeeds();
    windows.run(&own, &["extension", "install"]).succeeds();
    windows.msiexec("/i", MSI).succeeds();

    let run = |line: &str| {
        windows
            .run("cmd", &["/c", &format!("roomkey {line}")])
            .succeeds()
    };
    let path = windows.run("cmd", &["/c", "echo %PATH%"]).stdout;
    assert!(path.find(r"Files\Roomkey").unwrap() < path.find(r"Programs\Roomkey").unwrap());
    let token = run("token").stdout;
    run("doctor").prints_unwrapped(&["Your own entry hides the computer's"]);
    run("extension install");
    assert_eq!(host_keys(&windows, "HKCU").concat(), "");

    windows.uninstall(&[]);
    assert_eq!(run("token").stdout, token);
    assert!(host_keys(&windows, "HKLM").iter().all(|it| !it.is_empty()));
    assert_eq!(server.counters().sign_ins, 1);
}
