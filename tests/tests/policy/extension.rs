use std::fs;
use std::net::TcpStream;
use std::process::Stdio;

use roomkey_protocol::internal::State;
use roomkey_simulator::{Endpoint, Renewal};
use roomkey_tests::browser::Browser;
use roomkey_tests::network::free_port;
use roomkey_tests::programs::{Outcome, tool, wait_until};
use serde_json::json;

use crate::desk::{A_WHILE, Desk, LONG, renew, token_in};
use crate::etc::{Etc, POLICY};

const BROWSER_POLICY: &str = "/etc/chromium/policies/managed/company.json";

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn under_the_baseline_the_companys_extension_installs_itself_and_the_session_is_shared() {
    let (etc, desk) = (Etc::new(), Desk::new(LONG, Renewal::Never));
    let home = &desk.home;
    let mut baseline = json!({
        "ExtensionInstallBlocklist": ["*"],
        "NativeMessagingUserLevelHosts": false,
    });
    etc.write(BROWSER_POLICY, &baseline.to_string());
    home.run(&["doctor"]).prints_unwrapped(&[
        "Chromium's policy ExtensionInstallBlocklist",
        "Chromium's policy NativeMessagingUserLevelHosts",
    ]);

    eprintln!("the administrator follows the steps that each command prints");
    let (site, port) = (desk.user_folder().join("site"), free_port());
    let folder = desk.user_folder().join("our extension");
    let (folder, hosted_at) = (folder.to_str().unwrap(), format!("http://127.0.0.1:{port}"));
    let describe = || {
        home.run(&[
            "extension",
            "policy",
            folder,
            "--hosted-at",
            &hosted_at,
            "--json",
        ])
    };
    let offers = ["1", "2"].map(|revision| {
        let export = [
            "extension",
            "export",
            folder,
            "--revision",
            revision,
            "--url",
        ];
        let steps = home
            .run(&[&export[..], &[&desk.server.url()]].concat())
            .succeeds();
        describe().exits(2).says("Pack the folder");
        let pack = steps
            .stdout
            .lines()
            .find(|it| it.contains("--pack-extension"));
        let pack = format!("{} --headless --no-sandbox", pack.unwrap());
        Outcome::of(home.command("sh").args(["-c", &pack]), "").succeeds();
        describe().succeeds().json()
    });
    assert_eq!(offers[0], offers[1]);
    let (offer, id) = (&offers[0], offers[0]["id"].as_str().unwrap());
    fs::create_dir(&site).unwrap();
    for file in
        ["package", "update_file"].map(|it| std::path::Path::new(offer[it].as_str().unwrap()))
    {
        fs::copy(file, site.join(file.file_name().unwrap())).unwrap();
    }
    let mut server = (home.command(tool("python3")).current_dir(&site))
        .args([
            "-m",
            "http.server",
            "--bind",
            "127.0.0.1",
            &port.to_string(),
        ])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    wait_until("the web server", || {
        TcpStream::connect(("127.0.0.1", port)).is_ok()
    });
    baseline["ExtensionSettings"] = offer["extension_settings"].clone();
    etc.write(BROWSER_POLICY, &baseline.to_string());

    home.run(&["extension", "install", "--machine"]).succeeds();
    etc.change_policy(home, &format!("extension_ids = [{id:?}]"));
    home.run(&["doctor"])
        .prints_unwrapped(&["Your own entry hides the computer's"]);
    home.run(&["extension", "install"])
        .succeeds()
        .says("Your company installs");
    home.run(&["doctor"])
        .prints_unwrapped(&["admits other ids than the policy's"]);
    home.run(&["extension", "install", "--machine"])
        .succeeds()
        .says(id);
    home.run(&["extension", "remove"])
        .succeeds()
        .says("Its host stays");
    let report = home
        .run(&["doctor"])
        .prints_unwrapped(&["Registered for the whole computer"]);
    assert!(
        !report.stdout.contains("Browser policy"),
        "{}",
        report.stdout
    );

    let browser =
        Browser::with_managed_extension(home, &desk.user_folder().join(".config/chromium"));
    assert_eq!(browser.extension_id(), id);
    server.kill().unwrap();
    server.wait().unwrap();
    let tab = desk.share(&browser);
    let first = desk.agrees_with(tab);
    home.run(&["refresh"]).succeeds();
    assert_ne!(desk.agrees_with(tab), first);
    assert_eq!(desk.sign_ins(), 1);
}

#[test]
#[ignore = "run by `cargo xtask test-policy`"]
fn turning_sharing_off_leaves_the_session_to_the_page() {
    let (etc, desk) = (Etc::new(), Desk::new(LONG, Renewal::Never));
    let (home, browser) = (&desk.home, desk.browser());
    let tab = desk.share(&browser);
    for policy in ["sharing = false", "not a policy"] {
        home.run(&["refresh"]).succeeds();
        etc.change_policy(home, policy);
        desk.reaches(State::SignedOut);
        home.run(&["login", "--browser"]).exits(1).says("policy");
        renew(tab);
        std::thread::sleep(A_WHILE);
        assert_eq!(desk.view().state, State::SignedOut);
        assert!(desk.server.is_live(&token_in(tab).unwrap()));

        etc.change_policy(home, "");
        home.run(&["login"]).succeeds();
        desk.agrees_with(tab);
    }
    assert_eq!(
        (desk.own_requests_to(Endpoint::Logout), desk.sign_ins()),
        (0, 1)
    );
    etc.write(POLICY, "sharing = false");
    home.run(&["extension", "install"])
        .exits(1)
        .says("turns off sharing");
}
