use roomkey_protocol::internal::{AutoSignIn, Code, Method};
use roomkey_store::internal::{Config, ConfigFile};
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

#[test]
fn a_day_may_be_written_in_any_way_that_can_mean_only_one() {
    for (typed, day) in [
        ("'2027/03/04'", "2027-03-04"),
        ("'2027.3.4'", "2027-03-04"),
        ("20270304", "2027-03-04"),
        ("'4 March 2027'", "2027-03-04"),
        ("'Mar 4th, 2027'", "2027-03-04"),
        ("'31.03.2027'", "2027-03-31"),
        ("'3/31/2027'", "2027-03-31"),
        ("'05/05/2027'", "2027-05-05"),
        ("'2027-03-04T10:00:00+01:00'", "2027-03-04"),
    ] {
        let config = Scratch::with_config(format!("{DEV}api_key_expires = {typed}\n")).load();
        let read = config.unwrap().profiles.remove(0).api_key_expires;
        assert_eq!(read.as_deref(), Some(day), "{typed}");
    }
}

#[test]
fn a_bad_value_that_cannot_affect_safety_is_reported_kept_and_stops_nothing() {
    for (line, words) in [
        ("gateway_port = 70000", "65535"),
        ("api_key_expires = '03/09/2027'", "YYYY-MM-DD"),
        ("api_key_expires = '2027-02-30'", "YYYY-MM-DD"),
        ("api_key_expires = '27/3/4'", "YYYY-MM-DD"),
        ("[settings]\ntheme = 'hunter2'", "\"dark\""),
        ("[settings]\ncheck_seconds = -1", "seconds"),
    ] {
        let scratch = Scratch::with_config(format!("{DEV}{line}\n"));
        let mut file = ConfigFile::new(&scratch.home);
        assert_eq!(file.load(), Scratch::with_config(DEV).load());
        let said = file.ignored().unwrap().to_string();
        assert!(said.contains(words) && !said.contains("hunter2"), "{said}");
        scratch
            .update(|config| config.profiles[0].production = true)
            .unwrap();
        let value = line.lines().last().unwrap();
        assert!(String::from_utf8(scratch.bytes()).unwrap().contains(value));
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_out_of_reach_is_not_a_missing_one_and_is_tried_again() {
    let scratch = Scratch::with_config(DEV);
    let folder = scratch.home.config_file().with_file_name("share");
    let (away, link) = (folder.with_extension("away"), folder.with_extension("link"));
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("config.toml"), DEV).unwrap();
    std::os::unix::fs::symlink(&folder, &link).unwrap();
    let [mut running, mut starting] =
        [&folder, &link].map(|it| ConfigFile::new(&roomkey_protocol::internal::Home::at(it)));
    running.load().unwrap();

    std::fs::rename(&folder, &away).unwrap();
    for file in [&mut running, &mut starting] {
        assert!(file.load().unwrap_err().next.contains("file server"));
        assert!(file.changed());
    }
    std::fs::rename(&away, &folder).unwrap();
    assert_eq!(running.load().unwrap().profiles.len(), 1);
    std::fs::remove_file(folder.join("config.toml")).unwrap();
    assert_eq!(running.load().unwrap(), Config::default());
}
