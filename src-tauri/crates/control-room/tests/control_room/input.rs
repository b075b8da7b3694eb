use roomkey_control_room::internal::{
    clean_address, clean_code, clean_connection, clean_secret, clean_user,
};
use roomkey_protocol::internal::{Code, Connection, Failure, Method, Proxy, Secret};

use crate::rig::{pinned, says};

/// `{"alg":"RS512"}`, `{"sub":"1","exp":1200,"iat":0}` and a made-up signature.
const JWT: &str = "eyJhbGciOiJSUzUxMiJ9.eyJzdWIiOiIxIiwiZXhwIjoxMjAwLCJpYXQiOjB9.c2lnbmF0dXJl";

fn secret(method: Method, typed: &str) -> Result<String, Failure> {
    clean_secret(method, &Secret::new(typed)).map(|clean| clean.expose().to_owned())
}

#[test]
fn any_page_of_a_control_room_gives_its_origin() {
    for typed in [
        "cr.example.test",
        "HTTPS://CR.Example.TEST",
        "  https://cr.example.test/ \r\n",
        "\"https://cr.example.test\"",
        "'cr.example.test'",
        "\u{201c}https://cr.example.test\u{201d}",
        "<https://cr.example.test>",
        "\u{feff}https://cr.example.test\u{200b}",
        "https://cr.example.test:443",
        "https://cr.example.test/#/login?next=/index",
        "cr.example.test/#/login?next=https://other.test/a@b",
        "cr.example.test#/bots",
        "https://cr.example.test/swagger/",
        "https://cr.example.test/v2/authentication",
        "https:/cr.example.test",
        "https//cr.example.test",
        r"https:\\cr.example.test\swagger",
        "//cr.example.test",
    ] {
        assert_eq!(
            clean_address(typed, false).as_deref(),
            Ok("https://cr.example.test"),
            "{typed:?}"
        );
    }
}

#[test]
fn ports_addresses_and_foreign_names_are_kept() {
    for (typed, origin) in [
        ("controlroom:8443/#/login", "https://controlroom:8443"),
        ("10.1.2.3", "https://10.1.2.3"),
        ("[2001:db8::1]:8443", "https://[2001:db8::1]:8443"),
        ("bücher.test", "https://xn--bcher-kva.test"),
        ("http://LOCALHOST:81/", "http://localhost:81"),
        ("http://127.0.0.1:81", "http://127.0.0.1:81"),
        ("http://[::1]:81", "http://[::1]:81"),
    ] {
        assert_eq!(clean_address(typed, false).as_deref(), Ok(origin));
    }
}

#[test]
fn a_bad_address_is_explained_and_never_quoted() {
    for (typed, words) in [
        ("  ", "empty"),
        ("https://", "no server name"),
        ("/v2/authentication", "no server name"),
        ("ftp://hunter2.test", "must start with"),
        ("https://user:hunter2@cr.test", "password"),
        ("https://cr.test:hunter2", "port"),
        ("https://cr.test:99999", "port"),
        ("hunter2 room", "not valid"),
        ("hunter2!", "not valid"),
        ("a.test\nhunter2.test", "more than one line"),
        (JWT, "a token"),
    ] {
        let failure = clean_address(typed, true).unwrap_err();
        assert_eq!(failure.code, Code::BadAddress);
        says(&failure, words);
        assert!(!failure.to_string().contains("hunter2"));
    }
}

#[test]
fn plain_http_to_another_machine_must_be_allowed() {
    for address in [
        "http://cr.test",
        "http://localhost.cr.test",
        "http://127.0.0.1.cr.test",
    ] {
        assert_eq!(
            clean_address(address, false).unwrap_err().code,
            Code::InsecureAddress
        );
        assert_eq!(clean_address(address, true).unwrap(), address);
    }
}

#[test]
fn user_names_keep_their_domain_and_their_letters() {
    for (typed, name) in [
        (r"CORP\developer", r"CORP\developer"),
        (r#" "CORP\\developer" "#, r"CORP\developer"),
        ("\u{feff}開発者\r\n", "開発者"),
        ("développeur@example.test", "développeur@example.test"),
        ("d'veloper two", "d'veloper two"),
    ] {
        assert_eq!(clean_user(typed).as_deref(), Ok(name));
    }
    for typed in [
        "",
        "a\nb",
        r"CORP\",
        JWT,
        "https://cr.test",
        &"x".repeat(256),
    ] {
        assert_eq!(clean_user(typed).unwrap_err().code, Code::BadUser);
    }
}

#[test]
fn a_key_keeps_its_odd_characters_and_loses_its_wrapping() {
    let key = r#"a\b\\c`$(x)<#>'"&|;0123456789abcdefghijk"#;
    assert_eq!(key.len(), 40);
    for typed in [
        key.into(),
        format!("{key}\r"),
        format!("“{key}”"),
        format!("\u{feff}{key}\r\n"),
        format!(" \"{key}\" "),
    ] {
        assert_eq!(secret(Method::ApiKey, &typed).as_deref(), Ok(key));
    }
    let between_quotes = format!("\"{}\"", "k".repeat(38));
    assert_eq!(secret(Method::ApiKey, &between_quotes), Ok(between_quotes));
}

#[test]
fn a_password_keeps_its_spaces_and_quotes() {
    let cleaned = secret(Method::Password, "\u{feff} \"pass wörd\" \r\n");
    assert_eq!(cleaned.as_deref(), Ok(" \"pass wörd\" "));
}

#[test]
fn a_token_is_found_in_whatever_it_was_copied_with() {
    for typed in [
        format!("\"{JWT}\""),
        format!("'\"{JWT}\"'"),
        format!("Bearer {JWT}\r\n"),
        format!("X-Authorization: {JWT}"),
        format!("'x-authorization:{JWT}'"),
        format!("Authorization: bearer \"{JWT}\""),
        format!("\"token\": \"{JWT}\","),
        format!("{}\r\n  {}", &JWT[..30], &JWT[30..]),
    ] {
        assert_eq!(secret(Method::Token, &typed).as_deref(), Ok(JWT), "{typed}");
    }
    let opaque = "t".repeat(64);
    assert_eq!(
        secret(Method::Token, &format!("Bearer {opaque}")),
        Ok(opaque)
    );
}

#[test]
fn a_secret_that_could_only_fail_is_caught_and_never_quoted() {
    for (method, typed, words) in [
        (Method::ApiKey, JWT, "is a token"),
        (
            Method::ApiKey,
            &format!("X-Authorization: \"{JWT}\""),
            "is a token",
        ),
        (Method::Password, &JWT[..40], "is a token"),
        (
            Method::Token,
            roomkey_simulator::API_KEY,
            "looks like an API key",
        ),
        (Method::Token, &JWT[..45], "cut short"),
        (Method::Token, &"é".repeat(50), "characters"),
        (Method::Token, &"t".repeat(20_000), "too long"),
        (Method::ApiKey, "\r\n", "empty"),
        (Method::ApiKey, "••••••••", "dots"),
        (Method::ApiKey, "https://hunter2.test", "an address"),
        (Method::Password, "user\nhunter2", "line break"),
        (Method::Password, "h\0u\0n\0", "control character"),
        (Method::Password, "hunter\u{fffd}", "encoding"),
    ] {
        let failure = secret(method, typed).unwrap_err();
        assert_eq!(failure.code, Code::BadSecret);
        says(&failure, words);
        assert!(!failure.to_string().contains(typed));
    }
}

#[test]
fn a_one_time_code_is_its_digits() {
    let code = |typed| clean_code(&Secret::new(typed));
    assert_eq!(code(" 012 345\n").unwrap().expose(), "012345");
    for typed in ["", "12345", "12345x", "123456789"] {
        assert_eq!(code(typed).unwrap_err().code, Code::BadSecret);
    }
}

#[test]
fn a_pin_is_taken_as_any_tool_prints_it() {
    let usual = ["AB"; 32].join(":");
    for typed in [
        "ab".repeat(32),
        format!("\u{200e}{}", ["ab"; 32].join(" ")),
        format!("sha256 Fingerprint={usual}\n"),
        format!("SHA256:{}", "aB".repeat(32)),
    ] {
        assert_eq!(
            clean_connection(&pinned(&typed)).unwrap().pin.as_ref(),
            Some(&usual)
        );
    }
    assert_eq!(clean_connection(&pinned(" ")).unwrap().pin, None);
    says(
        &clean_connection(&pinned(&"ab".repeat(20))).unwrap_err(),
        "SHA-1",
    );
    assert_eq!(
        clean_connection(&pinned(&"zz".repeat(32)))
            .unwrap_err()
            .code,
        Code::BadPin
    );
}

fn proxy(url: &str) -> Result<Proxy, Failure> {
    let typed = Connection {
        proxy: Proxy::Manual {
            url: url.into(),
            user: None,
        },
        ..Connection::default()
    };
    clean_connection(&typed).map(|clean| clean.proxy)
}

#[test]
fn a_proxy_is_written_with_its_scheme_and_port_and_without_its_user() {
    for (typed, url, user) in [
        (" Proxy.test:8080/ ", "http://proxy.test:8080", None),
        ("HTTP://proxy.test", "http://proxy.test:80", None),
        ("socks5h://proxy.test", "socks5://proxy.test:1080", None),
        ("socks5://proxy.test:80", "socks5://proxy.test:80", None),
        (
            r"http://CORP\developer@proxy.test:3128",
            "http://proxy.test:3128",
            Some(r"CORP\developer"),
        ),
    ] {
        let (url, user) = (url.into(), user.map(String::from));
        assert_eq!(proxy(typed), Ok(Proxy::Manual { url, user }));
    }
    let (url, user) = ("http://proxy.test:8080".into(), None);
    assert_eq!(
        proxy("System+proxy.test:8080"),
        Ok(Proxy::Approved { url, user })
    );
}

#[test]
fn a_proxy_that_cannot_work_is_explained_and_never_quoted() {
    for (typed, words) in [
        ("http://user:hunter2@proxy.test:80", "password"),
        ("user:hunter2#/@proxy.test", "password"),
        ("http://wpad.test/proxy.pac", "PAC"),
        ("socks4://proxy.test:1080", "SOCKS4"),
        ("https://proxy.test:8080", "http://host:port"),
        ("proxy.test:hunter2", "not valid"),
        ("", "empty"),
    ] {
        let failure = proxy(typed).unwrap_err();
        assert_eq!(failure.code, Code::BadProxy);
        says(&failure, words);
        assert!(!failure.to_string().contains("hunter2"));
    }
}
