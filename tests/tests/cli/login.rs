use roomkey_simulator::{
    API_KEY, Certificate, Endpoint, PASSWORD, ServerAge, Simulator, Switches, USER,
};
use roomkey_tests::programs::{Outcome, ScratchHome};

use crate::{server, signed_in, status};

fn login(
    home: &ScratchHome,
    server: &Simulator,
    options: &[&str],
    input: impl AsRef<[u8]>,
) -> Outcome {
    let url = server.url();
    home.pipe(
        &[&["login", "--url", &url, "--user", USER], options].concat(),
        input,
    )
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_first_sign_in_creates_the_default_profile_and_prints_no_data() {
    let (server, home) = (server(), ScratchHome::new());
    let outcome = login(&home, &server, &["--api-key-stdin"], API_KEY).succeeds();
    assert_eq!(outcome.says("Signed in").says(USER).stdout, "");
    assert_eq!(status(&home)["name"], "default");
    assert!(server.is_live(&home.token()));
}

#[test]
fn a_key_works_however_a_shell_or_editor_wrapped_it() {
    let (server, home) = (server(), ScratchHome::new());
    let key = r#"k\n$(a)`b`;'c"d|e&0123456789abcdefghijkl"#;
    server.edit_user(USER, |user| user.api_key = key.into());
    for input in [
        format!("{key}\n").into_bytes(),
        format!("{key}\r").into_bytes(),
        format!(" {key} \r\n\r\n").into_bytes(),
        format!("\u{feff}{key}\r\n").into_bytes(),
        utf16(&format!("\u{feff}{key}\r\n")),
        utf16(key),
    ] {
        login(&home, &server, &["--api-key-stdin"], input).succeeds();
    }
    assert_eq!(server.counters().failed_sign_ins, 0);
}

#[test]
fn a_password_keeps_its_spaces_and_a_user_name_its_domain_and_accents() {
    let (server, home) = (server(), ScratchHome::new());
    let mut user = roomkey_simulator::User::new(r"CORP\développeur");
    user.password = "  pass wörd  ".into();
    server.add_user(user.clone());
    let url = server.url();
    let arguments = [
        "login",
        "--url",
        &url,
        "--user",
        &user.name,
        "--password-stdin",
    ];
    home.pipe(&arguments, "  pass wörd  \r\n").succeeds();
    home.pipe(&arguments, utf16("\u{feff}  pass wörd  \r\n"))
        .succeeds();
    assert_eq!(status(&home)["user"], user.name);
}

#[test]
fn a_token_pasted_with_its_header_needs_no_user_name() {
    let (server, home) = (server(), ScratchHome::new());
    let pasted = format!("X-Authorization: {}\n", server.browser_sign_in(USER));
    home.pipe(&["login", "--url", &server.url(), "--token-stdin"], pasted)
        .succeeds()
        .says("will be signed out");
    assert_eq!(status(&home)["user"], USER);
    assert!(server.is_live(&home.token()));
}

#[test]
fn an_address_from_the_browser_is_reduced_to_its_server() {
    let (server, home) = (server(), ScratchHome::new());
    let typed = format!(" \"{}/#/login?next=/index\" ", server.url().to_uppercase());
    home.login("dev", &typed, USER, API_KEY);
    assert_eq!(status(&home)["url"], server.url());
}

#[test]
fn input_that_cannot_be_the_secret_costs_no_sign_in_and_is_not_echoed() {
    let (server, home) = (server(), ScratchHome::new());
    let token = server.browser_sign_in(USER);
    for (option, input, cause) in [
        ("--api-key-stdin", token.clone().into_bytes(), "token"),
        ("--token-stdin", API_KEY.into(), "API key"),
        ("--password-stdin", b"\r\n".to_vec(), "Nothing was piped"),
        ("--password-stdin", b"caf\xe9".to_vec(), "not UTF-8"),
        ("--password-stdin", b"one\ntwo\n".to_vec(), "line"),
        ("--api-key-stdin", vec![b'x'; 1_000_000], "64 KB"),
    ] {
        let outcome = login(&home, &server, &[option], input).exits(2).says(cause);
        assert!(!outcome.stderr.contains(&token) && !outcome.stderr.contains(API_KEY));
    }
    assert_eq!(server.counters().requests, 0);
}

#[test]
fn a_secret_given_as_an_argument_is_refused_and_not_echoed() {
    let home = ScratchHome::new();
    for arguments in [
        &["login", "--api-key-stdin", "hunter2"][..],
        &["login", "--password", "hunter2"],
        &["login", "--api-key=hunter2"],
        &[
            "login",
            "--url",
            "http://127.0.0.1:9",
            "--proxy",
            "http://developer:hunter2@127.0.0.1:9",
        ],
    ] {
        let outcome = home.run(arguments).exits(2);
        assert!(!outcome.stderr.contains("hunter2"), "{outcome:?}");
    }
}

#[test]
fn without_a_terminal_what_is_missing_is_named_and_not_asked_for() {
    let (server, home) = (server(), ScratchHome::new());
    home.run(&["login"]).exits(2).says("--url");
    home.pipe(
        &["login", "--url", &server.url(), "--api-key-stdin"],
        API_KEY,
    )
    .exits(2)
    .says("--user");
    login(&home, &server, &[], API_KEY)
        .exits(4)
        .says("--api-key-stdin");
    home.run(&["login", "--url", "http://cr.example.com"])
        .exits(2)
        .says("--allow-http");
    assert_eq!(server.counters().requests, 0);
}

#[test]
fn a_wrong_secret_is_sent_once_exits_4_and_saves_no_profile() {
    let (server, home) = (server(), ScratchHome::new());
    login(&home, &server, &["--password-stdin"], "wrong").exits(4);
    assert_eq!(server.counters().failed_sign_ins, 1);
    assert!(home.snapshot().profiles.is_empty());
}

#[test]
fn an_unreachable_server_exits_3_and_names_the_doctor() {
    let (server, home) = (server(), ScratchHome::new());
    server.stop();
    let doctor = format!("roomkey doctor --url {}", server.url());
    login(&home, &server, &["--api-key-stdin"], API_KEY)
        .exits(3)
        .says(&doctor);
}

#[test]
fn a_key_is_saved_and_a_password_only_when_asked() {
    let (server, home) = signed_in();
    home.run(&["login"]).succeeds();
    home.run(&["logout"]).succeeds();
    login(&home, &server, &["--password-stdin"], PASSWORD).succeeds();
    home.run(&["login"]).exits(4);
    login(
        &home,
        &server,
        &["--password-stdin", "--remember"],
        PASSWORD,
    )
    .succeeds();
    home.run(&["login"]).succeeds();
    assert_eq!(server.counters().failed_sign_ins, 0);
}

#[test]
fn a_saved_key_is_never_sent_to_another_server_or_for_another_user() {
    let ((first, home), second) = (signed_in(), server());
    home.run(&["login", "--url", &second.url()]).exits(4);
    home.run(&["login", "--user", "operator"]).exits(4);
    assert!(second.requests_to(Endpoint::SignIn).is_empty());
    assert_eq!(first.requests_to(Endpoint::SignIn).len(), 1);
    assert!(first.is_live(&home.token()));
}

#[test]
fn a_rejected_key_is_sent_again_only_with_retry_saved() {
    let (server, home) = signed_in();
    server.edit_user(USER, |user| user.api_key_expired = true);
    home.run(&["login"]).exits(4);
    server.edit_user(USER, |user| user.api_key_expired = false);
    home.run(&["login"]).exits(4).says("--retry-saved");
    assert_eq!(server.requests_to(Endpoint::SignIn).len(), 2);
    home.run(&["login", "--retry-saved"]).succeeds();
}

#[test]
fn a_server_that_wants_a_one_time_code_names_the_option() {
    let (server, home) = (server(), ScratchHome::new());
    server.switch(|switches| switches.age = ServerAge::V1Only);
    server.edit_user(USER, |user| user.one_time_code = Some(123_456));
    login(&home, &server, &["--password-stdin"], PASSWORD)
        .exits(4)
        .says("--mfa-code");
    login(
        &home,
        &server,
        &["--password-stdin", "--mfa-code", "123456"],
        PASSWORD,
    )
    .succeeds();
}

#[test]
fn a_self_signed_server_shows_the_fingerprint_that_pins_it() {
    let certificate = Certificate::self_signed();
    let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let home = ScratchHome::new();
    let refusal = login(&home, &server, &["--api-key-stdin"], API_KEY).exits(3);
    let (_, rest) = refusal.stderr.split_once("--pin ").unwrap();
    let shown = rest.split_whitespace().next().unwrap();
    assert_eq!(server.counters().requests, 0);
    login(
        &home,
        &server,
        &["--api-key-stdin", "--pin", shown],
        API_KEY,
    )
    .succeeds();

    server.set_certificate(&Certificate::self_signed());
    home.run(&["refresh"]).exits(3).says("--pin");
}

#[test]
fn a_ca_file_is_found_from_the_callers_folder_and_kept_for_later() {
    let certificate = Certificate::private_ca();
    let server = Simulator::start_tls(Switches::default(), &certificate).unwrap();
    let home = ScratchHome::new();
    std::fs::write(home.path().join("company.cer"), certificate.ca_der()).unwrap();
    let mut command = home.roomkey(&["login", "--url", &server.url(), "--user", USER]);
    command.args(["--api-key-stdin", "--ca-file", "company.cer"]);
    Outcome::of(command.current_dir(home.path()), API_KEY).succeeds();
    home.run(&["login"]).succeeds();
    home.run(&["api", roomkey_simulator::SAMPLE_PATH])
        .succeeds();
    home.run(&["login", "--ca-file", "missing.pem"])
        .exits(2)
        .says("missing.pem");
    home.run(&["login", "--ca-file", ""]).exits(3);
}

#[test]
fn a_proxy_password_comes_from_the_first_line_of_stdin() {
    use base64::prelude::*;

    // A simulator serves absolute-form requests itself, so it can stand in for a plain proxy.
    let (behind, proxy, home) = (server(), server(), ScratchHome::new());
    let url = proxy.url();
    let options = [
        "--api-key-stdin",
        "--proxy",
        &url,
        "--proxy-user",
        "operator",
    ];
    login(&home, &behind, &options, API_KEY)
        .exits(2)
        .says("--proxy-password-stdin");

    let options = [&options[..], &["--proxy-password-stdin"]].concat();
    login(
        &home,
        &behind,
        &options,
        format!("open sesame\r\n{API_KEY}\r\n"),
    )
    .succeeds();
    home.run(&["login"]).succeeds();
    let expected = format!("Basic {}", BASE64_STANDARD.encode("operator:open sesame"));
    let seen = proxy.requests_to(Endpoint::SignIn);
    assert_eq!(seen.len(), 2);
    assert!(
        seen.iter()
            .all(|request| request.header("proxy-authorization") == Some(&expected))
    );
    assert!(
        !std::fs::read_to_string(home.home().config_file())
            .unwrap()
            .contains("sesame")
    );
}
