//! What is found out before a copy or a sign-in.

use roomkey_protocol::internal::{Code, Outlook, Reason, State};
use roomkey_session::internal::COPY_PATIENCE;
use roomkey_session_model::internal::{Answer, Event, Incident, Obstruction, SECOND};

use crate::story::Story;

fn copy_after_a_sign_in_elsewhere(story: &mut Story) -> Answer {
    story.until(10 * SECOND);
    story.happen(Event::BrowserSignIn);
    story.befall(Incident::CheckedCopy);
    story.pass(SECOND);
    story.answers.remove(0)
}

#[test]
fn a_copy_just_after_a_sign_in_elsewhere_gets_no_dead_token() {
    let answer = copy_after_a_sign_in_elsewhere(&mut Story::new());
    assert_eq!(answer.result.unwrap_err().code, Code::Displaced);
}

#[test]
fn a_slow_server_holds_a_copy_up_for_a_moment_and_its_answer_still_counts() {
    let mut story = Story::new();
    let slow = Obstruction::SlowReplies(5 * SECOND);
    story.befall(Incident::Obstruction(slow, 20 * SECOND));
    let answer = copy_after_a_sign_in_elsewhere(&mut story);
    assert_eq!((answer.after, answer.result.is_ok()), (COPY_PATIENCE, true));
    story.pass(6 * SECOND);
    assert_eq!(
        story.state(),
        (State::SigninNeeded, Some(Reason::Displaced))
    );
}

#[test]
fn the_last_try_and_a_session_at_stake_are_known_under_a_new_spelling() {
    let mut story = Story::new();
    assert!(story.outlook_for(r"CORP\dev").displaces.is_some());
    for is_last_try in [false, true] {
        story.user_does(Incident::MistypePassword);
        assert_eq!(story.outlook_for(r"CORP\dev").is_last_try, is_last_try);
    }
    assert_eq!(story.outlook_for("somebody"), Outlook::default());

    let story = Story::with(|switches| switches.multi_session = true);
    assert_eq!(story.outlook_for("dev").displaces, None);
}
