//! Policy in the registry, in the forms that Group Policy and deployment tools write.

use roomkey_simulator::{API_KEY, Simulator, Switches, USER};
use roomkey_tests::programs::wait_until;
use serde_json::json;

use crate::prefix::Prefix;

pub const POLICY: &str = r"HKLM\Software\Policies\Roomkey";

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn the_machines_key_binds_and_the_users_own_does_not_loosen_it() {
    let windows = Prefix::new();
    let [allowed, other] = [(); 2].map(|()| Simulator::start(Switches::default()).unwrap());
    windows.install();
    let both = format!(r"cr.test\0{}", allowed.url());
    windows.set_value(POLICY, "allowed_servers", "REG_MULTI_SZ", &both);
    windows.set_value(
        &format!(r"{POLICY}\guarded_servers"),
        "1",
        "REG_SZ",
        &allowed.url(),
    );
    windows.set_value(POLICY, "gateway", "REG_DWORD", "0");
    windows.set_value(POLICY, "Saved_Passwords", "REG_SZ", "false");
    windows.set_value(&POLICY.replace("HKLM", "HKCU"), "gateway", "REG_DWORD", "1");

    let program = windows.installed("roomkey.exe");
    let run = |arguments: &[&str]| windows.run(&program, arguments);
    let login = |server: &Simulator| {
        let login = [
            "login",
            "--url",
            &server.url(),
            "--user",
            USER,
            "--api-key-stdin",
        ];
        windows.pipe(&program, &login, API_KEY)
    };
    login(&other).exits(1).says("does not allow");
    assert_eq!(other.counters().connections, 0);
    login(&allowed).succeeds();
    run(&["token"]).exits(1).says("roomkey.guard");
    run(&["gateway"]).exits(1).says("turns the gateway off");
    let managed = || run(&["status", "--json"]).json()["profiles"][0]["managed"].take();
    assert_eq!(managed(), json!(["guard", "gateway", "saved_passwords"]));

    let edge = r"HKLM\Software\Policies\Microsoft\Edge";
    windows.set_value(
        &format!(r"{edge}\ExtensionInstallBlocklist"),
        "1",
        "REG_SZ",
        "*",
    );
    windows.set_value(edge, "NativeMessagingUserLevelHosts", "REG_DWORD", "0");
    run(&["extension", "install"])
        .says("Edge's policy ExtensionInstallBlocklist")
        .says("Edge's policy NativeMessagingUserLevelHosts");

    windows.set_value(POLICY, "**del.sharing", "REG_SZ", " ");
    windows.set_value(
        &format!(r"{POLICY}\allowed_servers"),
        "1",
        "REG_SZ",
        &allowed.url(),
    );
    wait_until("the change to bind", || managed()[0] == "server");
    run(&["refresh"])
        .exits(1)
        .says(POLICY)
        .says("is given twice");
    windows.run("reg", &["delete", POLICY, "/f"]).succeeds();
    wait_until("the policy to go", || managed() == json!([]));
    assert!(allowed.is_live(run(&["token"]).succeeds().stdout.trim()));
}
