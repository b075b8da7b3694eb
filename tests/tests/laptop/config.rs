//! `config.toml` after a person has been at it.

use std::time::Duration;

use roomkey_protocol::internal::{Code, State};
use roomkey_simulator::{API_KEY, Endpoint, Fault, SAMPLE_PATH, Simulator, Switches};
use roomkey_tests::http;
use roomkey_tests::programs::wait_until;
use roomkey_tests::text::saved_forms;

use crate::rig::Laptop;

#[test]
fn a_file_as_notepad_saves_it_keeps_the_session_its_comment_and_its_encoding() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    let token = dev.token();
    let file = laptop.home.home().config_file();
    let text = format!(
        "# Für die Übergabe\n{}",
        std::fs::read_to_string(&file).unwrap()
    );
    for (_, bytes) in saved_forms(&text.replace('\n', "\r\n")) {
        std::fs::write(&file, &bytes).unwrap();
        laptop.restart();
        assert_eq!(dev.token(), token);
        for [from, to] in [["dev", "renamed"], ["renamed", "dev"]] {
            laptop.home.run(&["profile", "rename", from, to]).succeeds();
        }
        assert_eq!(std::fs::read(&file).unwrap(), bytes);
    }
}

#[test]
fn a_broken_or_newer_file_is_told_once_with_its_line_and_never_overwritten() {
    let laptop = Laptop::with_tray();
    let dev = laptop.signed_in("dev");
    let token = dev.token();
    let file = laptop.home.home().config_file();
    let good = std::fs::read_to_string(&file).unwrap();
    let line_of = |text: &str| {
        format!(
            "line {}",
            good.lines()
                .position(|line| line.starts_with(text))
                .unwrap()
                + 1
        )
    };

    for (bad, words) in [
        (
            good.replace("user = \"developer\"", r#"user = "CORP\developer""#),
            line_of("user ="),
        ),
        (
            good.replace("version = 1", "version = 2"),
            line_of("version ="),
        ),
    ] {
        std::fs::write(&file, &bad).unwrap();
        laptop.reports(Code::Config, &words);
        assert_eq!(dev.token(), token);
        dev.login(&["--api-key-stdin"], API_KEY)
            .exits(1)
            .says(&words);
        laptop
            .home
            .run(&["profile", "rename", "dev", "other"])
            .exits(1)
            .says(&words);
        assert_eq!(std::fs::read_to_string(&file).unwrap(), bad);
    }
    laptop.told("", &["Roomkey cannot use its settings"]);

    laptop.restart();
    dev.run(&["token"]).exits(1).says("newer");
    std::fs::write(&file, good).unwrap();
    assert_eq!((dev.token(), dev.sign_ins()), (token, (1, 0)));
}

#[test]
fn an_address_changed_by_hand_is_sent_no_secret_and_undoing_it_restores_the_session() {
    let laptop = Laptop::with_agent();
    laptop.check_every_second();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    let token = dev.token();
    let other = Simulator::start(Switches::default()).unwrap();
    let file = laptop.home.home().config_file();
    let good = std::fs::read_to_string(&file).unwrap();

    std::fs::write(&file, good.replace(&dev.server.url(), &other.url())).unwrap();
    dev.reaches(State::SignedOut);
    for restart in [false, true] {
        if restart {
            laptop.restart();
        }
        dev.run(&["token"]).exits(4);
        dev.run(&["login"]).exits(4);
    }
    assert_eq!(other.counters().connections, 0);

    std::fs::write(&file, good).unwrap();
    assert_eq!(dev.token(), token);
    dev.run(&["login"]).succeeds();
}

#[test]
fn a_bad_date_is_told_once_and_stops_nothing() {
    let laptop = Laptop::with_tray();
    let dev = laptop.signed_in("dev");
    let file = laptop.home.home().config_file();
    let good = std::fs::read_to_string(&file).unwrap();
    std::fs::write(&file, format!("{good}api_key_expires = \"03/04/2027\"\n")).unwrap();
    laptop.reports(Code::Config, "api_key_expires");
    laptop.told("", &["Roomkey ignores a setting"]);
    laptop.restart();
    dev.token();
    dev.login(&["--api-key-stdin"], API_KEY).succeeds();
    dev.run(&["doctor"]).succeeds().prints("it is ignored");
}

#[test]
fn a_file_in_the_middle_of_a_save_changes_nothing() {
    let laptop = Laptop::with_agent();
    let dev = laptop.signed_in("dev");
    let (token, gateway) = (dev.token(), laptop.home.gateway("dev"));
    let file = laptop.home.home().config_file();
    let whole = std::fs::read_to_string(&file).unwrap();
    let no_profiles = whole.split("[[profiles]]").next().unwrap();
    let cut_in_a_value = &whole[..whole.find("http://").unwrap()];

    for first_step in [None, Some(""), Some(no_profiles), Some(cut_in_a_value)] {
        let calls = dev.server.counters().calls;
        dev.server
            .fail_once(Endpoint::Any, Fault::DelayReply(Duration::from_secs(2)));
        std::thread::scope(|scope| {
            let call = scope.spawn(|| http::status(&gateway.url, SAMPLE_PATH, &gateway.key));
            wait_until("the call to arrive", || dev.server.counters().calls > calls);
            match first_step {
                Some(text) => std::fs::write(&file, text).unwrap(),
                None => std::fs::remove_file(&file).unwrap(),
            }
            let asked = scope.spawn(|| dev.token());
            std::thread::sleep(Duration::from_millis(100));
            std::fs::write(&file, &whole).unwrap();
            assert_eq!(asked.join().unwrap(), token, "{first_step:?}");
            assert_eq!(call.join().unwrap(), Some(200), "{first_step:?}");
        });
    }
    assert_eq!(
        (laptop.condition(Code::Config), dev.sign_ins()),
        (None, (1, 0))
    );
}
