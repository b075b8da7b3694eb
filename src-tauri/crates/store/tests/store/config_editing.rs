use proptest::prelude::*;
use roomkey_protocol::internal::{AutoSignIn, Code, Connection, Method, Profile, Proxy, Theme};
use roomkey_store::internal::{Config, new_profile_id};
use roomkey_tests::text::saved_forms;

use crate::scratch::Scratch;

const ANNOTATED: &str = r#"# My Roomkey
version = 1
colour = "teal"   # from a later release

[settings]
theme   =   'dark'   # easier at night

# The sandbox
[[profiles]]
id = "one"
name = "dev"
url = "https://dev.example"
# From the security team
pin = "ab12"
ca_file = 'C:\certs\ca.pem'
team = { name = "R&D" }
# proxy = "none"

# Careful!
[[profiles]]
id = "two"
name = "prod"
url = "https://prod.example"

# The end
"#;

fn profile(name: &str) -> Profile {
    Profile {
        id: format!("id-{name}"),
        name: name.into(),
        url: format!("https://{name}.example"),
        ..Profile::default()
    }
}

#[track_caller]
fn assert_edit(change: impl FnOnce(&mut Config), from: &str, to: &str) {
    let scratch = Scratch::with_config(ANNOTATED);
    scratch.update(change).unwrap();
    assert_eq!(scratch.text(), ANNOTATED.replace(from, to));
}

#[test]
fn a_changed_value_keeps_its_spacing_and_comment() {
    assert_edit(
        |config| config.settings.theme = Theme::System,
        "'dark'",
        "\"system\"",
    );
}

#[test]
fn an_unset_key_goes_unless_it_carries_a_comment() {
    assert_edit(
        |config| config.profiles[0].connection.ca_file = None,
        "ca_file = 'C:\\certs\\ca.pem'\n",
        "",
    );
    assert_edit(
        |config| config.profiles[0].connection.pin = None,
        "\"ab12\"",
        "\"\"",
    );
}

#[test]
fn a_removed_profile_takes_only_its_own_comments() {
    let prod = "\n# Careful!\n[[profiles]]\nid = \"two\"\nname = \"prod\"\nurl = \"https://prod.example\"\n";
    assert_edit(|config| drop(config.profiles.pop()), prod, "");
}

#[test]
fn a_new_profile_goes_at_the_end() {
    let added =
        "# The end\n\n[[profiles]]\nid = \"id-qa\"\nname = \"qa\"\nurl = \"https://qa.example\"\n";
    assert_edit(
        |config| config.profiles.push(profile("qa")),
        "# The end\n",
        added,
    );
}

#[test]
fn encoding_and_line_endings_survive_an_edit() {
    let before = ANNOTATED.replace('\n', "\r\n");
    let after = before.replace(
        "prod.example\"\r\n",
        "prod.example\"\r\nuser = \"jürgen\"\r\n",
    );
    for ((form, before), (_, after)) in saved_forms(&before).into_iter().zip(saved_forms(&after)) {
        let scratch = Scratch::with_config(before);
        scratch
            .update(|config| config.profiles[1].user = "jürgen".into())
            .unwrap();
        assert_eq!(scratch.bytes(), after, "{form}");
    }
}

#[test]
fn no_change_writes_no_file() {
    let scratch = Scratch::new();
    scratch.update(|_| ()).unwrap();
    assert!(!scratch.home.config_file().exists());
}

#[test]
fn a_hand_written_profile_keeps_its_id_through_a_rename() {
    for text in [
        "[[profiles]]\nname = 'dev'\nurl = 'https://a'",
        "profiles = [{ name = 'dev', url = 'https://a' }]\nsettings = { theme = 'dark' }\n",
    ] {
        let scratch = Scratch::with_config(text);
        let mut expected = scratch.load().unwrap();
        expected.profiles[0].name = "test".into();
        expected.settings.check_seconds = 5;
        scratch.update(|config| *config = expected.clone()).unwrap();
        assert_eq!(scratch.load().unwrap(), expected);
        assert!(scratch.text().contains("version = 1\n"));
    }
}

#[test]
fn a_change_that_could_not_be_read_back_is_not_saved() {
    let scratch = Scratch::with_config(ANNOTATED);
    let failure = scratch
        .update(|config| config.profiles.push(profile("dev")))
        .unwrap_err();
    assert_eq!(
        failure.cause,
        "The change was not saved: two profiles are named dev."
    );
    assert_eq!(scratch.text(), ANNOTATED);
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let scratch = Scratch::with_config(ANNOTATED);
    let path = scratch.home.config_file();
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    let failure = scratch
        .update(|config| config.profiles.clear())
        .unwrap_err();
    assert_eq!(failure.code, Code::Config);
    assert_eq!(scratch.text(), ANNOTATED);
}

#[cfg(unix)]
#[test]
fn a_linked_file_stays_linked() {
    let scratch = Scratch::new();
    let real = scratch.folder.path().join("dotfile.toml");
    std::fs::write(&real, "version = 1\n").unwrap();
    std::os::unix::fs::symlink(&real, scratch.home.config_file()).unwrap();
    scratch
        .update(|config| config.default_profile = Some("dev".into()))
        .unwrap();
    assert!(scratch.home.config_file().is_symlink());
    assert_eq!(
        std::fs::read_to_string(real).unwrap(),
        "version = 1\ndefault_profile = \"dev\"\n"
    );
}

#[test]
fn a_draft_left_by_a_kill_is_no_obstacle() {
    let scratch = Scratch::with_config(ANNOTATED);
    let draft = scratch.folder.path().join("config.toml.new");
    std::fs::write(&draft, "vers").unwrap();
    scratch.update(|config| config.profiles.clear()).unwrap();
    assert_eq!(scratch.load().unwrap().profiles, []);
    assert!(!draft.exists());
}

fn any_profile() -> impl Strategy<Value = Profile> {
    let text = || prop::option::of(r#"[a-c\\'"\#= é]{1,8}"#);
    let proxy = prop_oneof![
        Just(Proxy::System),
        Just(Proxy::None),
        text().prop_map(|user| Proxy::Manual {
            url: "http://proxy:3128".into(),
            user
        }),
    ];
    let choices = (
        prop::sample::select(&[Method::ApiKey, Method::Password, Method::Token]),
        prop::sample::select(&[AutoSignIn::Safe, AutoSignIn::Always, AutoSignIn::Never]),
    );
    let port = prop::option::of(1..=u16::MAX);
    (
        text(),
        text(),
        text(),
        proxy,
        choices,
        any::<[bool; 4]>(),
        port,
    )
        .prop_map(
            |(user, ca_file, pin, proxy, (method, auto_sign_in), flags, gateway_port)| Profile {
                user: user.unwrap_or_default(),
                method,
                production: flags[0],
                auto_sign_in,
                connection: Connection {
                    allow_http: flags[1],
                    ca_file,
                    pin,
                    proxy,
                },
                api_key_expires: flags[2].then(|| "2027-01-31".into()),
                gateway: flags[3],
                gateway_port,
                ..profile("any")
            },
        )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_series_of_edits_reads_back_as_it_was_made(
        start in prop::sample::select(&["", ANNOTATED]),
        steps in prop::collection::vec((0..4_usize, prop::option::weighted(0.7, any_profile())), 1..8),
    ) {
        let scratch = Scratch::with_config(start);
        let mut expected = scratch.load().unwrap();
        for (step, (index, profile)) in steps.into_iter().enumerate() {
            let name = format!("p{step}");
            expected.default_profile = profile.as_ref().map(|_| name.clone());
            expected.settings.check_seconds = index as u32;
            match (expected.profiles.get_mut(index), profile) {
                (Some(old), Some(new)) => *old = Profile { id: old.id.clone(), name, ..new },
                (None, Some(new)) => expected.profiles.push(Profile { id: new_profile_id(), name, ..new }),
                (Some(_), None) => drop(expected.profiles.remove(index)),
                (None, None) => {}
            }
            scratch.update(|config| *config = expected.clone()).unwrap();
            prop_assert_eq!(&scratch.load().unwrap(), &expected, "{}", scratch.text());
        }
    }
}
