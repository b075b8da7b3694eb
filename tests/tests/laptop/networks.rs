//! Private CAs, pins and proxies, from the sign-in through a restart.

use roomkey_protocol::internal::{Code, State};
use roomkey_simulator::{API_KEY, Certificate, Endpoint, Fault, SAMPLE_PATH, Simulator, Switches};
use roomkey_tests::desktop::Parts;
use roomkey_tests::http;
use roomkey_tests::tinyproxy::Tinyproxy;

use crate::rig::{Account, Laptop};

fn behind<'a>(laptop: &'a Laptop, name: &'a str, certificate: &Certificate) -> Account<'a> {
    laptop.account_on(
        name,
        Simulator::start_tls(Switches::default(), certificate).unwrap(),
    )
}

#[test]
fn a_ca_file_as_windows_exports_it_trusts_one_profiles_server() {
    let laptop = Laptop::with_agent();
    let certificate = Certificate::private_ca();
    let file = laptop.home.path().join("Company Root.cer");
    let pem = certificate.ca_pem().replace('\n', "\r\n");
    for (name, bytes) in [("der", certificate.ca_der()), ("pem", pem.as_bytes())] {
        let dev = behind(&laptop, name, &certificate);
        dev.login(&["--api-key-stdin"], API_KEY)
            .exits(3)
            .says("does not trust");
        assert_eq!(dev.server.counters().requests, 0);
        std::fs::write(&file, bytes).unwrap();
        dev.login(
            &["--api-key-stdin", "--ca-file", file.to_str().unwrap()],
            API_KEY,
        )
        .succeeds();

        std::fs::remove_file(&file).unwrap();
        laptop.restart();
        dev.run(&["refresh"]).says("Company Root.cer");
        std::fs::write(&file, bytes).unwrap();
        dev.run(&["refresh"]).succeeds();
        assert_eq!(dev.sign_ins(), (1, 0));
    }
}

#[test]
fn a_ca_in_the_systems_store_needs_no_setting() {
    let certificate = Certificate::private_ca();
    let mut laptop = Laptop::switched_off(Parts::HEADLESS);
    let bundle = laptop.home.path().join("bundle.pem");
    std::fs::write(&bundle, certificate.ca_pem()).unwrap();
    laptop.home.set("SSL_CERT_FILE", &bundle);
    laptop.start();
    behind(&laptop, "dev", &certificate).signed_in().token();
}

#[test]
fn a_changed_certificate_gets_nothing_and_is_told_once_until_the_pinned_one_is_back() {
    let laptop = Laptop::with_tray();
    let (pinned, impostor) = (Certificate::self_signed(), Certificate::self_signed());
    let dev = behind(&laptop, "dev", &pinned);
    dev.login(&["--api-key-stdin", "--pin", pinned.fingerprint()], API_KEY)
        .succeeds();

    dev.server.set_certificate(&impostor);
    let before = dev.server.counters().requests;
    for command in ["refresh", "login", "refresh"] {
        dev.run(&[command]).exits(3).says("not the one you pinned");
    }
    let problem = dev.reaches(State::Retrying).problem.unwrap();
    let shown = problem
        .fingerprint()
        .unwrap()
        .replace(':', "")
        .to_lowercase();
    assert_eq!(
        (problem.code, shown.as_str()),
        (Code::PinChanged, impostor.fingerprint())
    );
    assert_eq!(dev.server.counters().requests, before);

    dev.server.set_certificate(&pinned);
    dev.run(&["refresh"]).succeeds();
    dev.told(&["refresh failed", "session restored"]);
}

#[test]
fn a_proxy_password_is_kept_in_the_keyring_and_every_connection_goes_through() {
    let laptop = Laptop::with_agent();
    let certificate = Certificate::self_signed();
    let dev = behind(&laptop, "dev", &certificate);
    let proxy = Tinyproxy::in_front_of(&dev.server, "right");
    let login = |password| {
        let options = proxy.options_with(&["--api-key-stdin", "--pin", certificate.fingerprint()]);
        dev.login(&options, format!("{password}\n{API_KEY}"))
    };
    login("wrong").exits(3).says("proxy").says("password");
    login("right").succeeds();

    laptop.kill();
    laptop.start();
    dev.run(&["refresh"]).succeeds();
    dev.run(&["api", "/v2/repository/file/list"]).succeeds();
    assert_eq!(proxy.tunnels(), dev.server.counters().connections);
    assert!(
        dev.server
            .requests()
            .iter()
            .all(|seen| seen.header("proxy-authorization").is_none())
    );

    drop(proxy);
    dev.run(&["refresh"]).exits(3);
    dev.run(&["doctor"]).exits(1).prints("FAIL  Proxy");
    assert_eq!(dev.sign_ins(), (1, 0));
}

#[test]
fn a_changed_proxy_password_is_not_hammered_by_profiles_gateways_or_a_scripts_loop() {
    let laptop = Laptop::with_agent();
    let certificate = Certificate::self_signed();
    let mut proxy = Tinyproxy::start(Some("old"));
    let login = |dev: &Account, proxy: &Tinyproxy, password: &str| {
        let options = proxy.options_with(&["--api-key-stdin", "--pin", certificate.fingerprint()]);
        dev.login(&options, format!("{password}\n{API_KEY}"))
            .succeeds();
    };
    let accounts = ["dev", "test", "prod"].map(|name| behind(&laptop, name, &certificate));
    accounts.iter().for_each(|dev| login(dev, &proxy, "old"));
    for dev in &accounts {
        dev.run(&["api", SAMPLE_PATH]).succeeds();
    }

    proxy.restart(Some("new"));
    for dev in &accounts {
        let gateway = laptop.home.gateway(dev.name);
        for _ in 0..5 {
            dev.run(&["api", SAMPLE_PATH]).exits(3).says("proxy");
            assert_eq!(
                http::status(&gateway.url, SAMPLE_PATH, &gateway.key),
                Some(502)
            );
        }
        dev.run(&["refresh"])
            .exits(3)
            .says("refused the user name and password");
    }
    assert_eq!(proxy.requests(), 2);

    login(&accounts[0], &proxy, "new");
    accounts[0].run(&["api", SAMPLE_PATH]).succeeds();
}

#[test]
fn doctor_tells_tls_the_clock_and_a_stranger_apart_and_sends_no_secret() {
    let laptop = Laptop::with_agent();
    let faults = |server: &Simulator| {
        let report = laptop.home.run(&["doctor", "--url", &server.url()]).stdout;
        assert!(
            server
                .requests()
                .iter()
                .all(|seen| seen.header("x-authorization").is_none())
        );
        assert_eq!(server.counters().failed_sign_ins, 0);
        let faults = report
            .lines()
            .filter_map(|line| line.strip_prefix("FAIL").or(line.strip_prefix("warn")));
        faults
            .map(|line| line.trim().split("  ").next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let untrusted = Simulator::start_tls(Switches::default(), &Certificate::private_ca()).unwrap();
    assert_eq!(faults(&untrusted), ["TLS"]);

    let server = Simulator::start(Switches::default()).unwrap();
    assert_eq!(faults(&server), [""; 0]);
    for hours in [15, -15] {
        server.switch(|switches| switches.clock_offset = hours * 3600);
        assert_eq!(faults(&server), ["Clock"]);
    }
    server.switch(|switches| switches.clock_offset = 0);
    server.fail(Endpoint::Any, Fault::Html401);
    assert_eq!(faults(&server), ["Control Room"]);
    server.stop();
    assert_eq!(faults(&server), ["Connection"]);
}
