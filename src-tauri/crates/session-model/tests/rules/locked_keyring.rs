//! Restarts while the keyring, and with it the list of failed secrets, cannot be read.

use roomkey_protocol::internal::{Code, SavedSecret, State};
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{
    Event, FailedSignIn, HOUR, Incident, MINUTE, Outage, SECOND,
};

use crate::story::{RESTART, Story};

const LOCK: Incident = Incident::LockKeyring(true);
const UNLOCK: Incident = Incident::LockKeyring(false);

fn job_runs(story: &mut Story, times: usize) {
    for _ in 0..times {
        story.user_does(Incident::SendOldKey);
        story.happen(RESTART);
    }
}

#[test]
fn a_jobs_revoked_key_never_gets_the_last_try_and_the_users_word_does() {
    for reply in [FailedSignIn::Refused, FailedSignIn::ServerError] {
        let mut story = Story::with(|switches| switches.failed_sign_in = reply);
        story.happen(Event::RegenerateKey);
        story.befall(LOCK);
        job_runs(&mut story, 4);
        assert_eq!(story.failed_sign_ins(), 2);
        story.signs_in_to(0);
        assert_eq!(story.state(), (State::Active, None));
    }
}

#[test]
fn failures_that_never_reached_the_keyring_still_guard_the_last_try_once_it_is_unlocked() {
    let mut story = Story::new();
    story.happen(Event::RegenerateKey);
    story.befall(LOCK);
    job_runs(&mut story, 2);
    story.befall(UNLOCK);
    job_runs(&mut story, 3);
    assert_eq!(story.failed_sign_ins(), 2);
}

#[test]
fn a_keyring_that_is_unlocked_in_time_leaves_the_last_try_to_any_new_secret() {
    let mut story = Story::new();
    story.befall(LOCK);
    story.happen(RESTART);
    for _ in 0..3 {
        story.user_does(Incident::MistypePassword);
    }
    assert_eq!(story.failed_sign_ins(), 2);
    story.befall(UNLOCK);
    story.happen(RESTART);
    story.user_does(Incident::MistypePassword);
    assert_eq!(story.failed_sign_ins(), 3);
}

#[test]
fn a_session_and_its_promise_come_back_with_the_keyring() {
    let mut story = Story::new();
    story.promise(Want::Copy);
    story.befall(LOCK);
    story.happen(RESTART);
    story.until(12 * MINUTE);
    story.befall(UNLOCK);
    story.until(17 * MINUTE);
    assert_eq!(story.state(), (State::Active, None));
    assert!(story.refreshes().is_empty());
}

#[test]
fn a_token_that_a_sign_in_ended_while_it_was_locked_away_is_not_handed_out() {
    for (signer, restarts) in [(0, false), (0, true), (1, false), (1, true)] {
        let mut story = Story::with_profiles(2, |_| {});
        story.befall(LOCK);
        story.happen(RESTART);
        story.happen(Event::Outage(Outage::LosingReplies, MINUTE));
        story.signs_in_to(signer);
        story.pass(MINUTE);
        story.happen(Event::Outage(Outage::Unreachable, MINUTE));
        if restarts {
            story.happen(RESTART);
        }
        story.befall(UNLOCK);
        story.pass(SECOND);
        story.choose(0);
        assert!(story.ask(Want::Token).result.is_err());
    }
}

#[test]
fn a_caller_who_waits_while_the_keyring_is_unlocked_is_answered() {
    let mut story = Story::with_profiles(2, |switches| switches.multi_session = true);
    story.befall(LOCK);
    story.happen(RESTART);
    story.choose(1);
    story.happen(Event::SignIn);
    story.choose(0);
    story.happen(Event::Ask(Want::Token));
    story.befall(UNLOCK);
    story.pass(3 * SECOND);
    assert_eq!(story.answers[0].result, Ok(5 * MINUTE));
}

#[test]
fn a_token_comes_back_although_the_keyring_is_unlocked_during_a_sign_in_that_fails() {
    let mut story = Story::new();
    story.befall(LOCK);
    story.happen(RESTART);
    story.happen(Event::Mistype);
    story.user_does(UNLOCK);
    assert_eq!(story.state(), (State::Active, None));
    assert!(story.auto_sign_ins().is_empty());
}

#[test]
fn a_token_that_comes_back_after_the_clock_was_set_back_waits_for_the_servers_word() {
    let mut story = Story::new();
    story.befall(LOCK);
    story.happen(RESTART);
    story.pass(HOUR);
    story.happen(Event::SetClock(-HOUR));
    story.happen(Event::Outage(Outage::Unreachable, MINUTE));
    story.user_does(UNLOCK);
    assert_eq!(story.refusal(Want::Token), Code::Connect);
}

#[test]
fn a_secret_that_was_saved_while_the_keyring_was_locked_outlasts_the_next_lock() {
    let mut story = Story::new();
    for sign_in in [
        Incident::SignInWithPassword { remember: true },
        Incident::Paste { colleague: false },
    ] {
        story.befall(LOCK);
        story.happen(RESTART);
        story.user_does(sign_in);
        story.befall(UNLOCK);
    }
    assert_eq!(story.view().saved_secret, SavedSecret::Usable);
}

#[test]
fn a_rejected_key_that_worked_for_a_twin_while_it_was_locked_away_is_usable_again() {
    let mut story = Story::with_profiles(2, |_| {});
    for _ in 0..3 {
        story.user_does(Incident::MistypePassword);
    }
    story.signs_in_to(0);
    story.happen(Event::Unlock);
    story.befall(LOCK);
    story.happen(RESTART);
    story.signs_in_to(1);
    story.user_does(UNLOCK);
    story.choose(0);
    assert_eq!(story.view().saved_secret, SavedSecret::Usable);
}
