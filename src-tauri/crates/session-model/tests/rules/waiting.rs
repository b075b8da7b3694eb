//! Who holds a caller up, and for how long.

use roomkey_session::internal::Want;
use roomkey_session_model::internal::{Incident, MINUTE, SECOND};

use crate::story::Story;

const LONG: Want = Want::AtLeast(15 * MINUTE);

fn causes(story: &Story) -> Vec<String> {
    story
        .waits
        .iter()
        .flat_map(|wait| wait.cause.clone())
        .collect()
}

#[test]
fn a_waiting_caller_is_served_as_soon_as_the_program_in_its_way_ends() {
    let mut story = Story::new();
    story.befall(Incident::Exec(LONG, 5 * MINUTE));
    story.until(4 * MINUTE);
    let answer = story.ask(LONG);
    assert_eq!(answer.result, Ok(15 * MINUTE));
    assert!((MINUTE..MINUTE + 2 * SECOND).contains(&answer.after));
    assert!(matches!(&causes(&story)[..], [cause] if cause.contains("job")));
}

#[test]
fn an_ended_programs_promise_is_kept_while_nobody_waits() {
    let mut story = Story::new();
    story.befall(Incident::Exec(LONG, SECOND));
    story.until(16 * MINUTE);
    assert_eq!(story.refreshes(), [15 * MINUTE + SECOND]);
}

#[test]
fn a_wait_for_a_copy_says_so() {
    let mut story = Story::new();
    story.promise(Want::Copy);
    story.until(10 * MINUTE);
    story.promise(LONG);
    assert!(matches!(&causes(&story)[..], [cause] if cause.contains("copied")));
}

#[test]
fn a_long_call_holds_others_up_once_and_is_named_to_whoever_must_wait_for_it() {
    let mut story = Story::new();
    story.until(4 * MINUTE);
    story.befall(Incident::Call(3 * MINUTE));
    story.befall(Incident::Exec(LONG, MINUTE));
    story.pass(6 * SECOND);
    for _ in 0..30 {
        assert_eq!(story.ask(Want::Call).after, 0);
        story.pass(3 * SECOND);
    }
    assert!(matches!(&causes(&story)[..], [cause] if cause.contains("long call")));
    story.until(8 * MINUTE);
    assert_eq!(story.refreshes(), [4 * MINUTE, 7 * MINUTE]);
}

#[test]
fn even_at_the_deadline_a_refresh_waits_for_a_call_that_has_just_begun() {
    let mut story = Story::new();
    story.promise(Want::Copy);
    story.until(18 * MINUTE - 3 * SECOND);
    story.befall(Incident::Call(5 * SECOND));
    story.until(18 * MINUTE + SECOND);
    let answer = story.ask(Want::Token);
    assert!(answer.after >= SECOND, "{answer:?}");
}
