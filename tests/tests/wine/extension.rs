use roomkey_simulator::{Simulator, Switches, USER};
use roomkey_tests::host::Host;
use serde_json::Value;

use crate::prefix::Prefix;

pub const BROWSERS: [&str; 4] = [r"Google\Chrome", r"Microsoft\Edge", "Chromium", "Mozilla"];

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn the_host_is_registered_speaks_over_the_pipe_and_goes_with_the_uninstaller() {
    let windows = Prefix::new();
    windows.install();
    let roomkey = windows.installed("roomkey.exe");
    let key = |browser| format!(r"HKCU\Software\{browser}\NativeMessagingHosts\dev.roomkey.host");
    let installed = windows.run(&roomkey, &["extension", "install", "--json"]);
    let folders = installed.succeeds().json();
    assert!(folders["chromium"].as_str().unwrap().starts_with(r"C:\"));
    for browser in BROWSERS {
        assert!(windows.registry(&key(browser)).contains("-host.json"));
    }
    let extension = windows.profile("AppData/Local/roomkey/state/extension");
    let manifest = std::fs::read(extension.join("chromium-host.json")).unwrap();
    let manifest: Value = serde_json::from_slice(&manifest).unwrap();
    assert!(
        manifest["path"]
            .as_str()
            .unwrap()
            .ends_with(r"\Roomkey\roomkey.exe")
    );

    let server = Simulator::start(Switches::default()).unwrap();
    let (url, token) = (server.url(), server.browser_sign_in(USER));
    let mut host = Host::start(
        windows
            .command("wine")
            .arg(&roomkey)
            .args(["chrome-extension://test/", "--parent-window=0"]),
    );
    host.report(1, &url, &token);
    windows
        .run(&roomkey, &["login", "--browser", "--url", &url])
        .succeeds();
    windows.run(&roomkey, &["refresh"]).succeeds();
    let swap = std::iter::repeat_with(|| host.hear()["swaps"][0].clone()).find(Value::is_object);
    let swap = swap.unwrap();
    assert!(swap["earlier"] == token && server.is_live(swap["live"].as_str().unwrap()));
    windows.run(&roomkey, &["doctor"]).prints("Registered with");
    drop(host);

    windows.uninstall(&[]);
    assert_eq!(BROWSERS.map(|it| windows.registry(&key(it))).concat(), "");
    assert!(!extension.exists());
}
