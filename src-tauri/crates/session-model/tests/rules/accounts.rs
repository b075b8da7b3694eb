//! Secrets and sessions that belong to an account, whichever of its profiles uses them.

use roomkey_protocol::internal::{AutoSignIn, Code, Reason, SavedSecret, State};
use roomkey_session::internal::{Call, Want};
use roomkey_session_model::internal::{
    Event, FailedSignIn, HOUR, Incident, MINUTE, Obstruction, SECOND, SecondSignIn,
};

use crate::story::{NIGHT, RESTART, Story};

#[test]
fn an_old_key_is_sent_once_if_rejected_and_twice_if_that_cannot_be_told() {
    for (reply, failures) in [(FailedSignIn::Refused, 1), (FailedSignIn::ServerError, 2)] {
        let mut story = Story::with_profiles(2, |switches| switches.failed_sign_in = reply);
        story.happen(Event::RegenerateKey);
        for round in 0..6 {
            story.choose(round % 2);
            story.user_does(Incident::SendOldKey);
            story.happen(RESTART);
        }
        assert_eq!(story.failed_sign_ins(), failures);
        story.signs_in_to(0);
        assert_eq!(story.failed_sign_ins(), 0);
    }
}

#[test]
fn two_password_typos_and_the_right_password_leave_the_saved_key() {
    let mut story = Story::new();
    story.user_does(Incident::MistypePassword);
    story.user_does(Incident::MistypePassword);
    assert_eq!(story.view().saved_secret, SavedSecret::Withheld);
    story.user_does(Incident::SignInWithPassword { remember: false });
    assert_eq!(story.view().saved_secret, SavedSecret::Usable);
}

#[test]
fn a_pasted_token_clears_no_strikes() {
    let mut story = Story::new();
    story.user_does(Incident::MistypePassword);
    story.user_does(Incident::MistypePassword);
    story.user_does(Incident::Paste { colleague: false });
    assert_eq!(story.view().saved_secret, SavedSecret::Withheld);
}

#[test]
fn no_try_is_spent_while_something_else_answers_for_control_room() {
    for stand_in in [Obstruction::Balancer, Obstruction::Firewall] {
        let mut story = Story::with(|switches| switches.multi_session = true);
        story.befall(Incident::Obstruction(stand_in, HOUR));
        story.pass(HOUR - SECOND);
        assert!(story.auto_sign_ins().is_empty());
        story.pass(2 * MINUTE);
        assert_eq!(story.state(), (State::Active, None));
    }
}

#[test]
fn a_success_clears_the_strikes_of_every_profile_for_good() {
    let mut story = Story::with_profiles(2, |switches| switches.multi_session = true);
    story.choose(1);
    story.user_does(Incident::MistypePassword);
    story.user_does(Incident::MistypePassword);
    story.signs_in_to(0);
    story.happen(RESTART);
    story.happen(NIGHT);
    story.pass(SECOND);
    assert_eq!(story.state(), (State::Active, None));
}

#[test]
fn a_full_disk_only_puts_an_automatic_sign_in_off() {
    let mut story = Story::with(|switches| switches.multi_session = true);
    story.befall(Incident::DiskFull(9 * HOUR + 10 * MINUTE));
    story.happen(NIGHT);
    assert_eq!(story.refusal(Want::Token), Code::Storage);
    story.pass(9 * MINUTE);
    assert!(story.auto_sign_ins().is_empty());
    story.pass(3 * MINUTE);
    assert_eq!(story.state(), (State::Active, None));
}

#[test]
fn a_typo_does_not_cost_a_multi_session_user_their_other_session() {
    let mut story = Story::with_profiles(2, |switches| switches.multi_session = true);
    story.choose(1);
    story.user_does(Incident::MistypePassword);
    story.user_does(Incident::SignInWithPassword { remember: true });
    story.choose(0);
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
    assert!(story.auto_sign_ins().is_empty());
}

#[test]
fn a_sign_in_to_a_twin_ends_the_session_at_once_and_is_named() {
    let mut story = Story::with_profiles(2, |_| {});
    story.choose(1);
    story.happen(Event::SignIn);
    story.choose(0);
    let failure = story.ask(Want::Token).result.unwrap_err();
    assert_eq!(
        story.state(),
        (State::SigninNeeded, Some(Reason::Displaced))
    );
    assert!(failure.next.contains("\"profile-1\""), "{failure}");
}

#[test]
fn no_automatic_sign_in_takes_the_session_from_a_twin() {
    for setting in [AutoSignIn::Safe, AutoSignIn::Always] {
        let mut story = Story::with_profiles(2, |switches| switches.auto_sign_in = setting);
        story.happen(NIGHT);
        story.signs_in_to(1);
        story.happen(NIGHT);
        story.pass(SECOND);
        let served = [0, 1].map(|profile| {
            story.choose(profile);
            story.ask(Want::Token).result
        });
        let refusals: Vec<_> = served.into_iter().filter_map(Result::err).collect();
        assert_eq!(refusals.len(), 1);
        assert!(refusals[0].next.contains("one session"), "{}", refusals[0]);
    }
}

#[test]
fn twins_do_not_fight_on_a_server_that_ends_sessions_although_it_allows_several() {
    let mut story = Story::with_profiles(2, |switches| {
        (switches.multi_session, switches.second_sign_in) = (true, SecondSignIn::Displaces)
    });
    story.signs_in_to(1);
    story.happen(RESTART);
    story.pass(5 * HOUR);
    assert!(story.times_of(|call| call == Call::AutoSignIn).is_empty());
}

#[test]
fn a_colleagues_nameless_token_does_not_inherit_the_saved_key() {
    for (colleague, saved) in [(false, SavedSecret::Usable), (true, SavedSecret::None)] {
        let mut story = Story::with(|switches| switches.token_only_refresh = true);
        story.user_does(Incident::Paste { colleague });
        assert_eq!(
            (story.view().state, story.view().saved_secret),
            (State::Active, saved)
        );
    }
}

#[test]
fn a_token_of_an_unnamed_user_is_not_handed_out_during_any_sign_in_to_its_server() {
    let mut story = Story::with_profiles(2, |switches| switches.token_only_refresh = true);
    for (profile, colleague) in [(0, true), (1, true), (1, false)] {
        story.choose(profile);
        story.user_does(Incident::Paste { colleague });
    }
    story.choose(0);
    story.happen(Event::SignIn);
    story.choose(1);
    story.refusal(Want::Token);
    assert_eq!(
        story.state(),
        (State::SigninNeeded, Some(Reason::Displaced))
    );
}

#[test]
fn sessions_that_began_apart_come_to_be_checked_together_and_none_late() {
    let mut story = Story::with_profiles(2, |switches| switches.multi_session = true);
    story.signs_in_to(1);
    story.until(20 * SECOND);
    story.promise(Want::Refresh);
    story.until(4 * MINUTE);
    let checks = story.times_of(|call| call == Call::Check).into_iter();
    let seconds = Vec::from_iter(checks.map(|at| at / SECOND).filter(|at| *at > 20));
    assert_eq!(seconds, [61, 61, 121, 121, 181, 181]);
}
