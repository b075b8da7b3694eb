//! A guarded profile gives scripts no token, except while a person allows changes.

use roomkey_protocol::internal::Code;
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{Event, HOUR, Incident, MINUTE};

use crate::story::{RESTART, Story};

fn guarded(counts_sleep: bool) -> Story {
    let mut story = Story::with(|it| it.steady_clock_counts_sleep = counts_sleep);
    story.befall(Incident::Guard(true));
    story
}

#[test]
fn the_guard_refuses_scripts_and_serves_calls_and_copies() {
    let mut story = guarded(true);
    for want in [Want::Token, Want::AtLeast(MINUTE)] {
        assert_eq!(story.refusal(want), Code::Guarded);
    }
    for want in [Want::Call, Want::Copy, Want::Refresh] {
        story.promise(want);
    }
    story.signs_in_to(0);
    assert_eq!(story.refusal(Want::Token), Code::Guarded);
}

#[test]
fn a_lifting_ends_by_itself_after_a_sleep_a_clock_set_back_or_a_restart() {
    let endings: [fn(&mut Story); 4] = [
        |story| story.pass(15 * MINUTE),
        |story| story.happen(Event::Sleep(15 * MINUTE)),
        |story| {
            story.happen(Event::SetClock(-HOUR));
            story.pass(15 * MINUTE);
        },
        |story| story.happen(RESTART),
    ];
    for end in endings {
        let mut story = guarded(false);
        story.befall(Incident::LiftGuard(15 * MINUTE));
        story.promise(Want::Token);
        end(&mut story);
        assert_eq!(story.refusal(Want::Token), Code::Guarded);
    }
}

#[test]
fn a_script_that_still_waits_when_the_guard_closes_is_refused_then() {
    let mut story = guarded(true);
    story.befall(Incident::LiftGuard(10 * MINUTE));
    story.promise(Want::AtLeast(17 * MINUTE));
    story.pass(5 * MINUTE);
    let answer = story.ask(Want::AtLeast(17 * MINUTE));
    assert_eq!(answer.result.unwrap_err().code, Code::Guarded);
    assert_eq!(answer.after, 5 * MINUTE);
}
