use roomkey_protocol::{AutoSignIn, Code, Method};
use roomkey_store::{Config, ConfigFile};
use roomkey_tests::text::saved_forms;

use crate::scratch::Scratch;

const DEV: &str = "version = 1\n[[profiles]]\nname = 'dev'\nurl = 'https://cr.example'\n";

#[test]
fn a_missing_or_empty_file_is_the_default() {
    let missing = Scratch::new();
    assert_eq!(missing.load().unwrap(), Config::default());
    assert!(!missing.home.config_file().exists());
    assert_eq!(Scratch::with_config("").load().unwrap(), Config::default());
}

#[test]
fn a_file_reads_the_same_however_notepad_saves_it() {
    let text = format!("{DEV}user = 'CORP\\jürgen'\n");
    let plain = Scratch::with_config(&text).load().unwrap();
    assert_eq!(plain.profiles[0].user, "CORP\\jürgen");
    for (form, bytes) in saved_forms(&text.replace('\n', "\r\n")) {
        assert_eq!(Scratch::with_config(bytes).load().unwrap(), plain, "{form}");
    }
}

#[test]
fn values_may_be_spelled_as_people_write_them() {
    let text = format!(
        "{DEV}method = 'API-Key'\nauto_sign_in = 'Never'\napi_key_expires = 2027-03-09\npin = ''\n"
    );
    let profile = &Scratch::with_config(text).load().unwrap().profiles[0];
    assert_eq!(profile.method, Method::ApiKey);
    assert_eq!(profile.auto_sign_in, AutoSignIn::Never);
    assert_eq!(profile.api_key_expires.as_deref(), Some("2027-03-09"));
    assert_eq!(profile.connection.pin, None);
}

#[test]
fn a_hand_written_profile_keeps_its_id_until_it_points_elsewhere() {
    let id = |text: &str| {
        Scratch::with_config(text).load().unwrap().profiles[0]
            .id
            .clone()
    };
    assert_eq!(id(DEV), id(&format!("{DEV}production = true\n")));
    assert_ne!(id(DEV), id(&DEV.replace("cr.example", "other.example")));
}

#[test]
fn a_derived_id_never_equals_a_written_one() {
    let taken = Scratch::with_config(DEV).load().unwrap().profiles[0]
        .id
        .clone();
    let text =
        format!("{DEV}[[profiles]]\nid = '{taken}'\nname = 'old'\nurl = 'https://cr.example'\n");
    let profiles = Scratch::with_config(text).load().unwrap().profiles;
    assert_eq!(profiles[1].id, taken);
    assert_ne!(profiles[0].id, taken);
}

/// Checks the report, and that an update refuses to touch the file.
#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, line: usize, words: &str) {
    let scratch = Scratch::with_config(&content);
    let failure = scratch.load().unwrap_err();
    let said = failure.to_string();
    assert_eq!(failure.code, Code::Config);
    assert!(
        said.contains(&format!("config.toml, line {line}: ")),
        "{said}"
    );
    assert!(said.contains(words), "{said}");
    assert!(!said.contains("hunter2"), "{said}");
    assert_eq!(
        scratch.update(|config| config.settings.check_seconds = 5),
        Err(failure)
    );
    assert_eq!(scratch.bytes(), content.as_ref());
}

#[test]
fn a_bad_line_is_reported_by_number_and_the_file_is_left_alone() {
    for (line, words) in [
        ("user = hunter2", "must be quoted"),
        ("user = \u{201c}hunter2\u{201d}", "typographic"),
        (r#"ca_file = "C:\Users\ca.pem""#, "single quotes"),
        (r#"user = "CORP\nina""#, "single quotes"),
        ("user = 'a\\b'\rgateway = true", "line endings"),
        ("name = 'again'", "duplicate"),
        ("production = 'yes'", "true or false"),
        ("method = 'hunter2'", r#""api_key", "password" or "token""#),
        ("gateway_port = 70000", "65535"),
        ("api_key_expires = '03/09/2027'", "YYYY-MM-DD"),
        ("api_key_expires = '2027-02-30'", "YYYY-MM-DD"),
        ("proxy = 'http://me:hunter2@proxy:8080'", "keyring"),
        ("AutoSignIn = 'never'", "Spell it `auto_sign_in`"),
    ] {
        assert_refused(format!("{DEV}{line}\n"), 5, words);
    }
}

#[test]
fn an_id_that_is_unsafe_in_a_file_name_is_refused() {
    for id in [
        "../../x",
        "a/b",
        r"a\b",
        "C:",
        "a.b",
        "Dev",
        " ",
        &"a".repeat(65),
    ] {
        assert_refused(format!("{DEV}id = '{id}'\n"), 5, "`id` may hold");
    }
}

#[test]
fn a_copied_profile_needs_its_own_name_and_id() {
    let copy =
        |name| format!("{DEV}id = 'a'\n[[profiles]]\nname = '{name}'\nid = 'a'\nurl = 'x'\n");
    assert_refused(copy("DEV"), 7, "two profiles are named DEV");
    assert_refused(copy("prod"), 8, "would share their secrets");
}

#[test]
fn a_misshapen_profile_is_reported_at_its_header() {
    assert_refused(
        "version = 1\n\n[[profiles]]\nname = 'dev'\n",
        3,
        "has no `url`",
    );
    assert_refused("version = 1\n[profiles]\nname = 'dev'\n", 2, "[[profiles]]");
    assert_refused(
        "version = 1\n[[profile]]\nname = 'dev'\n",
        2,
        "Spell it `profiles`",
    );
}

#[test]
fn a_newer_file_is_reported_as_such_whatever_else_it_holds() {
    assert_refused("# mine\nversion = 2\nprofiles = 7\n", 2, "newer Roomkey");
}

#[test]
fn a_legacy_code_page_is_reported_and_not_guessed() {
    assert_refused(
        [DEV.as_bytes(), b"user = 'j\xfcrgen'\n"].concat(),
        5,
        "Save the file as UTF-8",
    );
}

#[test]
fn a_huge_file_is_refused() {
    let failure = Scratch::with_config("#".repeat(5 << 20))
        .load()
        .unwrap_err();
    assert!(failure.cause.ends_with("is larger than 4 MB."), "{failure}");
}

#[test]
fn only_other_peoples_edits_count_as_a_change() {
    let scratch = Scratch::new();
    let mut file = ConfigFile::new(&scratch.home);
    file.load().unwrap();
    assert!(!file.changed());
    file.update(|config| {
        config.settings.notifications = false;
        Ok(())
    })
    .unwrap();
    assert!(!file.changed());

    std::fs::write(scratch.home.config_file(), "broken").unwrap();
    assert!(file.changed());
    assert!(file.load().is_err());
    assert!(
        !file.changed(),
        "a broken file is reported once, not at every look"
    );
}
