use roomkey_protocol::internal::{Code, Reason, State};
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{Event, HOUR, MINUTE, OldToken, Outage, SECOND};

use crate::story::Story;

fn outage_at_refresh(story: &mut Story, kind: Outage, time: i64) {
    story.until(10 * MINUTE - 1);
    story.happen(Event::Outage(kind, time));
}

#[test]
fn a_failed_refresh_is_told_once_retried_within_a_twentieth_and_its_recovery_told_once() {
    let mut story = Story::new();
    outage_at_refresh(&mut story, Outage::Unreachable, 7 * MINUTE);
    story.until(16 * MINUTE);
    assert_eq!(story.state(), (State::Retrying, None));
    assert!(
        story
            .refreshes()
            .windows(2)
            .all(|pair| pair[1] - pair[0] <= MINUTE)
    );
    story.until(19 * MINUTE);
    assert_eq!(story.state(), (State::Active, None));
    assert_eq!(story.told(), ["Failing", "Recovered"]);
}

#[test]
fn a_day_long_outage_makes_three_notifications() {
    let mut story = Story::with(|switches| switches.multi_session = true);
    story.happen(Event::Outage(Outage::Unreachable, 24 * HOUR));
    story.until(24 * HOUR + 2 * MINUTE);
    assert_eq!(story.told(), ["Failing", "Expired", "Recovered"]);
    assert!(
        story
            .auto_sign_ins()
            .windows(2)
            .all(|pair| pair[1] - pair[0] <= MINUTE)
    );
}

#[test]
fn during_an_outage_callers_get_what_the_token_still_has() {
    let mut story = Story::new();
    outage_at_refresh(&mut story, Outage::Unreachable, HOUR);
    story.until(15 * MINUTE);
    assert_eq!(story.refusal(Want::AtLeast(5 * MINUTE)), Code::Connect);
    assert!((2 * MINUTE..=3 * MINUTE).contains(&story.promise(Want::Token)));
    story.until(19 * MINUTE);
    assert_eq!(story.refusal(Want::Token), Code::Connect);
}

#[test]
fn retry_after_binds_callers_too() {
    let mut story = Story::new();
    outage_at_refresh(&mut story, Outage::RateLimited, 3 * MINUTE);
    story.until(11 * MINUTE);
    assert_eq!(story.refusal(Want::AtLeast(15 * MINUTE)), Code::RateLimited);
    story.until(14 * MINUTE);
    assert_eq!(story.refreshes(), [10 * MINUTE, 13 * MINUTE - 1]);
}

#[test]
fn a_token_whose_refresh_went_unanswered_is_not_handed_out() {
    let mut story = Story::new();
    outage_at_refresh(&mut story, Outage::LosingReplies, 5 * MINUTE);
    story.until(11 * MINUTE);
    assert_eq!(story.refusal(Want::Token), Code::Timeout);
}

#[test]
fn a_lost_refresh_reply_is_an_expiry_and_not_a_displacement() {
    let mut story = Story::new();
    outage_at_refresh(&mut story, Outage::LosingReplies, SECOND);
    story.until(12 * MINUTE);
    assert_eq!(story.state(), (State::SigninNeeded, Some(Reason::Expired)));
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
}

#[test]
fn a_lost_refresh_reply_costs_nothing_where_the_old_token_lives_on() {
    let mut story = Story::with(|switches| switches.old_token = OldToken::ValidUntilExpiry);
    outage_at_refresh(&mut story, Outage::LosingReplies, SECOND);
    story.until(12 * MINUTE);
    assert_eq!(story.state(), (State::Active, None));
}

#[test]
fn a_kill_in_the_middle_of_a_refresh_is_an_expiry() {
    let mut story = Story::new();
    story.until(10 * MINUTE);
    story.happen(Event::Restart {
        down: SECOND,
        set_clock: 0,
    });
    story.pass(SECOND);
    assert_eq!(story.state(), (State::SigninNeeded, Some(Reason::Expired)));
}

#[test]
fn signing_out_during_a_refresh_ends_the_token_that_refresh_brings() {
    let mut story = Story::new();
    story.until(10 * MINUTE);
    story.happen(Event::SignOut);
    assert_eq!(story.refusal(Want::Token), Code::SignedOut);
    story.pass(HOUR / 60);
    assert_eq!(story.state(), (State::SignedOut, None));
    assert!(!story.newest_token_lives());
}
