//! Input as people bring it gives what clean input gives, or a message that names the cause.

use roomkey_simulator::{
    API_KEY, Certificate, Endpoint, PASSWORD, Simulator, Switches, USER, User,
};
use roomkey_tests::text::saved_forms;

use crate::rig::Laptop;

#[test]
fn every_way_of_pasting_an_address_leads_to_the_same_profile() {
    let laptop = Laptop::with_agent();
    let certificate = Certificate::self_signed();
    let dev = laptop.account_on(
        "dev",
        Simulator::start_tls(Switches::default(), &certificate).unwrap(),
    );
    let pasted = [
        "localhost:PORT",
        "HTTPS://LOCALHOST:PORT",
        "  https://localhost:PORT/ \r\n",
        "\"https://localhost:PORT\"",
        "'localhost:PORT/'",
        "“https://localhost:PORT”",
        "<https://localhost:PORT>",
        "\u{feff}https://localhost:PORT\u{a0}",
        "https://localhost:PORT/#/login?next=/index",
        "localhost:PORT/#/login?next=https://localhost:1/",
        "https://localhost:PORT/swagger/",
        "https://localhost:PORT/v2/authentication",
    ];
    let port = dev.server.port().to_string();
    for address in pasted.map(|form| form.replace("PORT", &port)) {
        let options = [
            "login",
            "--url",
            &address,
            "--user",
            USER,
            "--api-key-stdin",
            "--pin",
            certificate.fingerprint(),
        ];
        dev.pipe(&options, API_KEY).succeeds();
        assert_eq!(
            dev.view().profile.url,
            format!("https://localhost:{port}"),
            "{address:?}"
        );
    }
    assert_eq!(dev.sign_ins(), (pasted.len() as u64, 0));
}

#[test]
fn an_address_that_cannot_work_is_named_and_nothing_is_sent() {
    let laptop = Laptop::with_agent();
    let dev = laptop.account("dev", Switches::default());
    for (form, code, words) in [
        (" ", 2, "empty"),
        ("ftp://127.0.0.1:PORT", 2, "must start with https://"),
        ("https://127.0.0.1:99999", 2, "port"),
        ("http://developer:hunter2@127.0.0.1:PORT", 2, "before an @"),
        ("127.0.0.1:PORT", 3, "start the address with http://"),
    ] {
        let address = form.replace("PORT", &dev.server.port().to_string());
        let options = [
            "login",
            "--url",
            &address,
            "--user",
            USER,
            "--api-key-stdin",
        ];
        let said = dev.pipe(&options, API_KEY).exits(code).says(words).stderr;
        assert!(!said.contains("hunter2"), "{said}");
    }
    assert_eq!(dev.server.counters().requests, 0);
    assert_eq!(laptop.home.snapshot().profiles, []);
}

#[test]
fn odd_names_and_secrets_in_any_encoding_arrive_exactly_and_again_from_the_keyring() {
    let laptop = Laptop::with_agent();
    let dev = laptop.account("dev", Switches::default());
    let url = dev.server.url();
    for (name, option, secret) in [
        (
            r"CORP\developer",
            "--api-key-stdin",
            r#"a\b\\n"c'`d`$(e)<f>#g&h|i;j%PATH%!k*?~{}"#,
        ),
        (
            "développeur-開発",
            "--api-key-stdin",
            r#""0123456789012345678901234567890123456\""#,
        ),
        (
            "first last@example.test",
            "--password-stdin",
            "  two spaces each side  ",
        ),
        (r"DÖMÄNE\ÉQUIPE", "--password-stdin", "\"pässwörd\\密码🔑\""),
    ] {
        let (api_key, password) = (secret.into(), secret.into());
        dev.server.add_user(User {
            api_key,
            password,
            ..User::new(name)
        });
        for (_, bytes) in saved_forms(&format!("{secret}\r\n")) {
            dev.pipe(
                &["login", "--url", &url, "--user", name, option, "--remember"],
                bytes,
            )
            .succeeds();
        }
        laptop.restart();
        dev.run(&["login"]).succeeds();
        assert_eq!(dev.run(&["whoami", "--json"]).json()["username"], name);
    }
    assert_eq!(dev.sign_ins(), (28, 0));
}

#[test]
fn a_browsers_token_is_taken_over_however_it_was_copied() {
    let laptop = Laptop::with_agent();
    let dev = laptop.account("dev", Switches::default());
    for form in [
        "TOKEN",
        "\"TOKEN\"",
        "'\"TOKEN\"'",
        "Bearer TOKEN",
        "X-Authorization: TOKEN\r\n",
        "x-authorization:TOKEN",
        "'X-Authorization: TOKEN'",
        "Authorization: Bearer TOKEN",
        "\"token\": \"TOKEN\",",
    ] {
        let browser = dev.server.browser_sign_in(USER);
        dev.login(&["--token-stdin"], form.replace("TOKEN", &browser))
            .succeeds();
        assert_ne!(dev.token(), browser, "{form}");
    }
    assert_eq!(dev.sign_ins(), (0, 0));
}

#[test]
fn a_secret_in_the_wrong_field_never_reaches_the_server() {
    let laptop = Laptop::with_agent();
    let dev = laptop.account("dev", Switches::default());
    let token = dev.server.browser_sign_in(USER);
    for (option, input, words) in [
        ("--api-key-stdin", token.clone(), "This is a token"),
        (
            "--api-key-stdin",
            format!("\"Bearer {token}\""),
            "This is a token",
        ),
        ("--api-key-stdin", token[..300].into(), "This is a token"),
        (
            "--password-stdin",
            format!("X-Authorization: {token}"),
            "This is a token",
        ),
        ("--api-key-stdin", dev.server.url(), "This is an address"),
        (
            "--api-key-stdin",
            format!("{USER}\n{API_KEY}\n"),
            "line break",
        ),
        ("--token-stdin", API_KEY.into(), "API key or a password"),
        ("--token-stdin", PASSWORD.into(), "API key or a password"),
        ("--token-stdin", token[..300].into(), "cut short"),
    ] {
        dev.login(&[option], input).exits(2).says(words);
    }
    assert_eq!(dev.server.requests_to(Endpoint::Any).len(), 0);
}
