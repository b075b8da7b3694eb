//! Replies that come late, and servers that ask for a wait.

use roomkey_protocol::internal::State;
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{Event, HOUR, Incident, MINUTE, Obstruction, Outage, SECOND};

use crate::story::Story;

fn at_refresh(story: &mut Story, incident: Incident) {
    story.until(10 * MINUTE - 1);
    story.befall(incident);
}

#[test]
fn a_refresh_is_listened_to_for_two_minutes() {
    for delay in [35 * SECOND, 119 * SECOND] {
        let mut story = Story::new();
        at_refresh(
            &mut story,
            Incident::Obstruction(Obstruction::SlowReplies(delay), SECOND),
        );
        story.pass(2);
        assert_eq!(story.promise(Want::Token), 5 * MINUTE);
        assert_eq!((story.refreshes().len(), story.told().len()), (1, 0));
        assert!(story.waits[0].cause.as_ref().unwrap().contains("slow"));
    }
}

#[test]
fn near_the_end_a_second_refresh_does_not_cost_the_first_ones_reply() {
    let mut story = Story::new();
    story.promise(Want::Copy);
    story.until(18 * MINUTE - 1);
    story.befall(Incident::Obstruction(
        Obstruction::SlowReplies(90 * SECOND),
        SECOND,
    ));
    story.until(21 * MINUTE);
    assert_eq!(story.refreshes().len(), 2);
    assert_eq!(story.state(), (State::Active, None));
    assert!(story.auto_sign_ins().is_empty());
}

#[test]
fn a_refresh_that_may_still_take_effect_is_settled_by_another_and_not_by_a_check() {
    let mut story = Story::new();
    story.befall(Incident::Obstruction(
        Obstruction::BalancerGivesUp(MINUTE),
        10,
    ));
    story.refusal(Want::Refresh);
    story.promise(Want::Token);
    story.pass(2 * MINUTE);
    assert_eq!(story.refreshes().len(), 2);
    assert!(story.newest_token_lives());
}

#[test]
fn a_long_retry_after_is_told_and_leaves_one_try_before_the_deadline() {
    let mut story = Story::new();
    at_refresh(&mut story, Incident::RetryAfter(HOUR));
    story.until(11 * MINUTE);
    let next = story.view().problem.unwrap().next;
    assert!(
        next.contains("no requests until") && next.contains("tries once at"),
        "{next}"
    );
    story.until(19 * MINUTE);
    assert_eq!(story.refreshes(), [10 * MINUTE, 18 * MINUTE - 2 * SECOND]);
    assert_eq!(story.state(), (State::Active, None));
}

#[test]
fn a_server_that_repeats_its_retry_after_gets_no_second_early_try() {
    let mut story = Story::new();
    story.until(10 * MINUTE - 1);
    story.happen(Event::Outage(Outage::RateLimited, HOUR));
    story.until(30 * MINUTE);
    assert_eq!(story.refreshes().len(), 2);
}

#[test]
fn refresh_now_overrides_a_retry_after() {
    let mut story = Story::new();
    at_refresh(&mut story, Incident::RetryAfter(HOUR));
    story.until(11 * MINUTE);
    story.promise(Want::Refresh);
    assert_eq!(story.refreshes(), [10 * MINUTE, 11 * MINUTE]);
}

#[test]
fn a_script_that_asks_every_second_leaves_time_for_an_outage_at_any_moment() {
    for begins in (10 * MINUTE..20 * MINUTE).step_by(20_000) {
        let mut story = Story::new();
        story.befall(Incident::Poll {
            every: SECOND,
            lasts: 25 * MINUTE,
        });
        story.until(begins);
        story.happen(Event::Outage(Outage::Unreachable, 270 * SECOND));
        story.until(26 * MINUTE);
        assert_eq!(story.state(), (State::Active, None), "{begins}");
        assert!(story.auto_sign_ins().is_empty(), "{begins}");
    }
}
