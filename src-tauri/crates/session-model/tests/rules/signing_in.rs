use roomkey_protocol::internal::{AutoSignIn, Code, SavedSecret, State};
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{
    Event, FailedSignIn, HOUR, MINUTE, Outage, SECOND, SecondSignIn,
};

use crate::story::{NIGHT, RESTART, Story};

#[test]
fn a_single_session_user_is_signed_in_again_only_when_they_ask() {
    let mut story = Story::new();
    story.happen(NIGHT);
    story.pass(HOUR);
    assert!(story.auto_sign_ins().is_empty() && story.view().signs_in_on_demand);
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
    assert_eq!(story.told(), ["Expired", "Recovered"]);
}

#[test]
fn a_multi_session_user_is_signed_in_again_without_a_word() {
    let mut story = Story::with(|switches| switches.multi_session = true);
    story.happen(NIGHT);
    story.pass(SECOND);
    assert_eq!(story.state(), (State::Active, None));
    assert!(story.told().is_empty());
}

#[test]
fn a_displaced_single_session_user_is_asked() {
    let mut story = Story::new();
    story.happen(Event::BrowserSignIn);
    story.pass(61 * SECOND);
    assert_eq!(story.refusal(Want::Token), Code::Displaced);
    story.happen(RESTART);
    story.pass(5 * HOUR);
    assert_eq!(story.refusal(Want::Token), Code::Displaced);
    assert_eq!(story.told(), ["Displaced"]);
}

fn gaps_between_sign_ins_in_a_fight(auto_sign_in: AutoSignIn) -> Vec<i64> {
    let mut story = Story::with(|switches| {
        (switches.multi_session, switches.second_sign_in) = (true, SecondSignIn::Displaces);
        switches.auto_sign_in = auto_sign_in;
    });
    for _ in 0..30 {
        story.happen(Event::BrowserSignIn);
        story.pass(5 * MINUTE);
        story.happen(RESTART);
    }
    story
        .auto_sign_ins()
        .windows(2)
        .map(|pair| (pair[1] - pair[0]) / MINUTE)
        .collect()
}

#[test]
fn a_displaced_multi_session_user_gets_one_sign_in_an_hour() {
    assert_eq!(gaps_between_sign_ins_in_a_fight(AutoSignIn::Safe), [60, 60]);
}

#[test]
fn always_signs_in_once_per_lifetime_at_most() {
    assert_eq!(
        gaps_between_sign_ins_in_a_fight(AutoSignIn::Always),
        [20; 7]
    );
}

#[test]
fn never_leaves_every_sign_in_to_the_user() {
    let mut story = Story::with(|switches| {
        (switches.auto_sign_in, switches.multi_session) = (AutoSignIn::Never, true)
    });
    story.happen(NIGHT);
    assert_eq!(story.refusal(Want::Token), Code::Expired);
}

#[test]
fn a_rejected_secret_is_not_sent_again_even_after_a_restart() {
    let mut story = Story::with(|switches| switches.multi_session = true);
    story.happen(Event::RegenerateKey);
    story.happen(NIGHT);
    story.pass(HOUR);
    story.happen(RESTART);
    assert_eq!(story.refusal(Want::Token), Code::Rejected);
    assert_eq!(story.view().saved_secret, SavedSecret::Withheld);
    assert_eq!(story.failed_sign_ins(), 1);
    assert_eq!(story.told(), ["Rejected"]);
}

#[test]
fn a_sign_in_that_may_have_counted_is_repeated_once() {
    let mut story = Story::with(|switches| {
        (switches.multi_session, switches.failed_sign_in) = (true, FailedSignIn::ServerError)
    });
    story.happen(Event::RegenerateKey);
    story.happen(NIGHT);
    story.pass(5 * HOUR);
    assert_eq!(story.refusal(Want::Token), Code::Expired);
    assert_eq!(story.failed_sign_ins(), 2);
}

#[test]
fn kills_in_the_middle_of_signing_in_cannot_lock_the_account() {
    let mut story = Story::with(|switches| switches.multi_session = true);
    story.happen(Event::RegenerateKey);
    story.happen(NIGHT);
    for _ in 0..10 {
        story.happen(RESTART);
    }
    assert_eq!(story.failed_sign_ins(), 2);
}

#[test]
fn the_users_own_typos_count_against_automatic_sign_ins() {
    let mut story = Story::with(|switches| switches.multi_session = true);
    story.happen(Event::RegenerateKey);
    for _ in 0..2 {
        story.happen(Event::Mistype);
        story.pass(SECOND);
    }
    story.happen(NIGHT);
    story.pass(HOUR);
    assert!(story.auto_sign_ins().is_empty());
}

#[test]
fn a_sign_in_that_never_reached_the_server_does_not_count() {
    let mut story = Story::new();
    story.happen(NIGHT);
    story.happen(Event::Outage(Outage::Unreachable, MINUTE));
    for _ in 0..5 {
        assert_eq!(story.refusal(Want::Token), Code::Connect);
    }
    story.pass(MINUTE);
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
}
