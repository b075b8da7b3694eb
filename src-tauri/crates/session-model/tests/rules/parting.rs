//! A shared session that the page or Roomkey lets go of.

use roomkey_protocol::internal::{AutoSignIn, Code, SavedSecret, State};
use roomkey_session::internal::{Call, Want};
use roomkey_session_model::internal::{Browsing, Event, HOUR, Incident, MINUTE, OldToken, SECOND};

use crate::sharing::{OWN, browse, shared};
use crate::story::{RESTART, Story};

fn log_outs(story: &Story) -> usize {
    story.times_of(|call| call == Call::LogOut).len()
}

#[test]
fn a_token_that_is_erased_and_put_back_is_no_news() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::Erase);
    story.ask(Want::Refresh);
    story.pass(7 * SECOND);
    browse(&mut story, Browsing::PutBack);
    browse(&mut story, Browsing::Close);
    story.pass(HOUR);
    browse(&mut story, Browsing::Open);
    assert!(story.shares_a_token() && story.browser_is_signed_in());
    assert_eq!((log_outs(&story), story.told()), (0, vec![]));
}

#[test]
fn an_erased_session_that_lives_is_kept_for_scripts_told_once_and_never_given_back() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::Erase);
    story.pass(MINUTE);
    story.happen(RESTART);
    story.pass(HOUR);
    assert_eq!(story.promise(Want::AtLeast(MINUTE)), MINUTE);
    for turn in [Browsing::PutBack, Browsing::Open] {
        browse(&mut story, turn);
        browse(&mut story, Browsing::Call);
        assert!(!story.browser_is_signed_in());
    }
    assert_eq!(log_outs(&story), 0);
    assert_eq!(story.told(), ["KeptForScripts"]);
    browse(&mut story, OWN);
    assert!(story.shares_a_token());
}

#[test]
fn a_page_that_erased_its_token_and_still_calls_with_it_keeps_the_session() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::KeepInMemory(true));
    browse(&mut story, Browsing::Erase);
    browse(&mut story, Browsing::Call);
    story.pass(12 * MINUTE);
    assert_eq!((story.refreshes(), story.told()), (vec![], vec![]));
    story.ask(Want::Refresh);
    browse(&mut story, Browsing::Call);
    assert_eq!(story.page_refusals(), 0);
}

#[test]
fn leaving_gives_the_newest_token_to_the_browser_and_sends_nothing_more() {
    let mut story = shared(1, |it| it.auto_sign_in = AutoSignIn::Always);
    story.pass(12 * MINUTE);
    story.happen(Event::Ask(Want::Refresh));
    story.befall(Incident::Browse(Browsing::StopSharing));
    story.pass(SECOND);
    assert_eq!(story.state(), (State::SignedOut, None));
    story.sent.clear();
    story.happen(RESTART);
    story.pass(HOUR);
    assert_eq!(story.refusal(Want::Token), Code::SignedOut);
    assert!(story.browser_is_signed_in() && story.page_refusals() == 0);
    assert_eq!((story.sent.clone(), story.told()), (vec![], vec![]));
    assert_eq!(story.view().saved_secret, SavedSecret::Usable);
}

#[test]
fn a_frozen_page_holds_up_leaving_for_a_moment_only() {
    let mut story = shared(1, |_| {});
    browse(&mut story, Browsing::Freeze(true));
    story.ask(Want::Refresh);
    browse(&mut story, Browsing::StopSharing);
    assert_eq!(story.state().0, State::Active);
    story.pass(3 * SECOND);
    assert_eq!(story.state().0, State::SignedOut);
}

#[test]
fn sharing_again_never_goes_back_to_a_token_that_a_refresh_has_replaced() {
    let mut story = shared(1, |it| it.old_token = OldToken::ShortGrace);
    browse(&mut story, Browsing::Erase);
    story.ask(Want::Refresh);
    for turn in [Browsing::Open, Browsing::PutBack, Browsing::Share] {
        browse(&mut story, turn);
    }
    story.pass(2 * MINUTE);
    assert_eq!(story.promise(Want::AtLeast(MINUTE)), MINUTE);
}
