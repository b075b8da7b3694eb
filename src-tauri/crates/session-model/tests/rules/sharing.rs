//! A session that is shared with the browser.

use roomkey_protocol::internal::{AutoSignIn, Code, Reason, SavedSecret, State};
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{
    Browsing, Event, HOUR, Incident, MINUTE, Obstruction, Outage, SECOND, Switches,
};

use crate::story::{RESTART, Story};

pub const OWN: Browsing = Browsing::SignIn { colleague: false };

pub fn browse(story: &mut Story, browsing: Browsing) {
    story.befall(Incident::Browse(browsing));
    story.pass(SECOND);
}

/// The first profile shares the session, and has a saved key too. The page renews at minute 15.
pub fn shared(profiles: usize, set: impl FnOnce(&mut Switches)) -> Story {
    let mut story = Story::with_profiles(profiles, set);
    browse(&mut story, OWN);
    browse(&mut story, Browsing::Share);
    assert!(story.shares_a_token());
    story.news.clear();
    story
}

#[test]
fn the_page_renews_and_roomkey_follows_within_a_second() {
    let mut story = shared(1, |_| {});
    for renewal in 1..=10 {
        story.until(SECOND + renewal * 15 * MINUTE + SECOND);
        assert!(story.shares_a_token() && story.browser_is_signed_in());
    }
    assert_eq!((story.refreshes(), story.told()), (vec![], vec![]));
    assert_eq!(story.view().saved_secret, SavedSecret::Usable);
}

#[test]
fn nothing_is_promised_while_a_page_is_open() {
    let mut story = shared(1, |_| {});
    assert_eq!(
        [Want::Token, Want::Copy].map(|it| story.promise(it)),
        [0, 0]
    );
    let failure = story.ask(Want::AtLeast(MINUTE)).result.unwrap_err();
    assert!(failure.next.contains("gateway"), "{failure}");
    browse(&mut story, Browsing::Close);
    assert_eq!(story.promise(Want::AtLeast(MINUTE)), MINUTE);
}

#[test]
fn a_frozen_page_is_waited_for_until_the_deadline_and_gets_the_live_token_when_it_wakes() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::RenewAt(HOUR));
    browse(&mut story, Browsing::Open);
    browse(&mut story, Browsing::Freeze(true));
    story.pass(19 * MINUTE);
    assert_eq!(story.refreshes().len(), 1);
    assert!(story.refreshes()[0] >= 18 * MINUTE);
    browse(&mut story, Browsing::Freeze(false));
    assert!(story.shares_a_token() && story.browser_is_signed_in());
}

#[test]
fn a_page_that_keeps_its_token_in_memory_outlives_every_refresh_of_roomkeys() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::KeepInMemory(true));
    browse(&mut story, Browsing::RenewAt(19 * MINUTE));
    browse(&mut story, Browsing::Open);
    story.happen(Event::Ask(Want::Refresh));
    browse(&mut story, Browsing::Call);
    story.pass(HOUR);
    browse(&mut story, Browsing::Call);
    assert!(story.refreshes().len() > 2);
    assert!(story.shares_a_token() && story.page_refusals() == 0);
}

#[test]
fn a_page_is_given_the_live_token_while_roomkey_is_paused() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::Close);
    story.ask(Want::Refresh);
    story.happen(Event::Pause(true));
    story.happen(RESTART);
    browse(&mut story, Browsing::Open);
    assert!(story.browser_is_signed_in());
}

#[test]
fn a_browser_that_comes_back_after_a_night_and_a_restart_is_still_signed_in() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::Close);
    story.pass(9 * HOUR);
    story.happen(RESTART);
    assert!(!story.browser_is_signed_in());
    browse(&mut story, Browsing::Open);
    assert!(story.browser_is_signed_in());
}

#[test]
fn a_keeper_or_host_that_restarts_late_in_a_tokens_life_does_not_take_it_from_the_page() {
    let mut story = shared(1, |_| {});
    story.pass(12 * MINUTE);
    story.happen(RESTART);
    story.pass(MINUTE);
    browse(&mut story, Browsing::LoseHost(2 * SECOND));
    story.pass(10 * MINUTE);
    assert_eq!((story.refreshes(), story.page_refusals()), (vec![], 0));
}

#[test]
fn a_keeper_that_was_away_takes_the_pages_token_and_not_its_saved_key() {
    let mut story = shared(1, |it| it.auto_sign_in = AutoSignIn::Always);
    story.happen(Event::Restart {
        down: HOUR,
        set_clock: 0,
    });
    assert_eq!(story.promise(Want::Token), 0);
    assert!(story.shares_a_token() && story.auto_sign_ins().is_empty());
}

#[test]
fn a_new_sign_in_is_taken_in_silence_and_a_colleagues_only_on_request() {
    let mut story = shared(1, |_| {});
    browse(&mut story, OWN);
    assert!(story.shares_a_token());
    browse(&mut story, Browsing::SignIn { colleague: true });
    story.pass(HOUR);
    assert!(!story.shares_a_token() && story.browser_is_signed_in());
    assert_eq!((story.state().0, story.told()), (State::Active, vec![]));
    browse(&mut story, Browsing::Share);
    assert!(story.shares_a_token());
}

#[test]
fn turning_sharing_on_does_not_change_the_user_or_end_theirs() {
    let mut story = Story::new();
    browse(&mut story, Browsing::SignIn { colleague: true });
    browse(&mut story, Browsing::Share);
    assert!(!story.shares_a_token() && story.browser_is_signed_in());
    assert_eq!(story.view().saved_secret, SavedSecret::Usable);
}

#[test]
fn a_sign_out_in_the_page_is_never_undone_seen_or_not() {
    for is_seen in [true, false] {
        let mut story = shared(1, |it| it.auto_sign_in = AutoSignIn::Always);
        story.befall(Incident::Browse(Browsing::SignOut));
        story.pass(if is_seen { SECOND } else { 0 });
        browse(&mut story, Browsing::Close);
        story.happen(RESTART);
        story.pass(HOUR);
        let (state, code) = match is_seen {
            true => ((State::SignedOut, None), Code::SignedOut),
            false => (
                (State::SigninNeeded, Some(Reason::Displaced)),
                Code::Displaced,
            ),
        };
        assert_eq!((story.state(), story.refusal(Want::Token)), (state, code));
        let news = if is_seen {
            "SignedOutInBrowser"
        } else {
            "Displaced"
        };
        assert_eq!(story.told(), [news]);
        browse(&mut story, OWN);
        assert!(story.shares_a_token() && story.auto_sign_ins().is_empty());
    }
}

#[test]
fn after_a_sign_out_in_roomkey_the_browser_is_not_followed() {
    let mut story = shared(1, |_| {});
    story.happen(Event::SignOut);
    story.pass(SECOND);
    assert!(!story.browser_is_signed_in());
    browse(&mut story, OWN);
    assert_eq!(story.state(), (State::SignedOut, None));
}

#[test]
fn only_one_profile_of_an_account_has_the_pages_token() {
    let mut story = shared(2, |_| {});
    story.choose(1);
    browse(&mut story, Browsing::Share);
    story.pass(HOUR);
    assert_eq!(story.refusal(Want::Token), Code::SignedOut);
    story.choose(0);
    assert!(story.shares_a_token());
}

#[test]
fn no_twin_takes_the_pages_token_from_a_profile_that_waits_for_the_keyring() {
    let mut story = shared(2, |_| {});
    browse(&mut story, Browsing::SignOut);
    // The first profile would follow the next sign-in, if its check were not lost.
    story.happen(Event::Outage(Outage::Unreachable, 300));
    story.befall(Incident::Browse(OWN));
    story.pass(300);
    story.choose(1);
    browse(&mut story, Browsing::Share);
    assert!(story.shares_a_token());

    story.befall(Incident::LockKeyring(true));
    story.happen(RESTART);
    story.pass(5 * SECOND);
    story.user_does(Incident::LockKeyring(false));
    assert!(story.shares_a_token());
    story.choose(0);
    assert!(!story.shares_a_token());
}

#[test]
fn a_session_that_comes_back_with_the_keyring_is_not_reported_as_lost() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::Close);
    story.befall(Incident::LockKeyring(true));
    story.happen(RESTART);
    story.befall(Incident::Obstruction(
        Obstruction::SlowReplies(40 * SECOND),
        SECOND,
    ));
    story.happen(Event::Mistype);
    story.befall(Incident::LockKeyring(false));
    story.pass(MINUTE);
    assert_eq!((story.view().state, story.told()), (State::Active, vec![]));
}
