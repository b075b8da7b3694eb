use roomkey_protocol::internal::{Code, State};
use roomkey_session::internal::{Call, Want};
use roomkey_session_model::internal::{Event, Incident, MINUTE, Outage, SECOND};

use crate::story::Story;

#[test]
fn left_alone_a_token_is_refreshed_at_half_life_and_checked_each_minute() {
    let mut story = Story::new();
    story.until(25 * MINUTE);
    assert_eq!(story.refreshes(), [10 * MINUTE, 20 * MINUTE]);
    assert_eq!(story.times_of(|call| call == Call::Check).len(), 9 + 9 + 4);
    assert!(story.told().is_empty());
}

#[test]
fn a_due_refresh_waits_for_an_open_promise() {
    let mut story = Story::new();
    story.until(9 * MINUTE);
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
    story.until(15 * MINUTE);
    assert_eq!(story.refreshes(), [14 * MINUTE]);
}

#[test]
fn steady_callers_get_shorter_promises_and_leave_a_quarter_of_the_lifetime() {
    let mut story = Story::new();
    let promises = [9, 13, 14].map(|minute| {
        story.until(minute * MINUTE);
        story.promise(Want::Token) / MINUTE
    });
    assert_eq!(promises, [5, 2, 1]);
    story.until(19 * MINUTE);
    assert_eq!(story.refreshes(), [15 * MINUTE]);
}

#[test]
fn a_caller_just_before_a_refresh_gets_the_new_token() {
    let mut story = Story::new();
    story.happen(Event::Ask(Want::Copy));
    story.until(18 * MINUTE - SECOND);
    let answer = story.ask(Want::Token);
    assert_eq!(answer.result, Ok(5 * MINUTE));
    assert!(answer.after >= SECOND);
    assert_eq!(story.refreshes(), [18 * MINUTE]);
}

#[test]
fn a_copy_is_promised_to_the_deadline_and_a_new_copy_replaces_that_promise() {
    let mut story = Story::new();
    story.until(2 * MINUTE);
    assert_eq!(story.promise(Want::Copy), 16 * MINUTE);
    story.until(12 * MINUTE);
    assert!(story.promise(Want::Copy) > 18 * MINUTE - SECOND);
    assert_eq!(story.refreshes(), [12 * MINUTE]);
}

#[test]
fn a_copy_does_not_refresh_under_a_script() {
    let mut story = Story::new();
    story.until(9 * MINUTE);
    story.promise(Want::Token);
    assert_eq!(story.promise(Want::Copy), 9 * MINUTE);
    assert!(story.refreshes().is_empty());
}

#[test]
fn min_valid_waits_for_open_promises_which_nobody_may_lengthen_meanwhile() {
    let mut story = Story::new();
    story.until(4 * MINUTE);
    story.promise(Want::Token);
    story.happen(Event::Ask(Want::AtLeast(15 * MINUTE)));
    story.until(7 * MINUTE);
    assert_eq!(story.promise(Want::Token), 2 * MINUTE);
    story.until(10 * MINUTE);
    assert_eq!(story.refreshes(), [9 * MINUTE]);
    assert_eq!(story.answers[0].result, Ok(15 * MINUTE));
}

#[test]
fn more_than_a_fresh_token_can_give_is_refused_with_the_most_it_can() {
    let mut story = Story::new();
    let failure = story.ask(Want::AtLeast(19 * MINUTE)).result.unwrap_err();
    assert_eq!(failure.code, Code::TooLong);
    assert!(failure.next.contains("17m 58s"), "{failure}");
    story.until(MINUTE);
    assert_eq!(
        story.promise(Want::AtLeast(18 * MINUTE - 2 * SECOND)),
        18 * MINUTE - 2 * SECOND
    );
}

#[test]
fn refresh_now_overrides_promises() {
    let mut story = Story::new();
    story.promise(Want::Copy);
    story.promise(Want::Refresh);
    assert_eq!(story.refreshes(), [SECOND]);
}

#[test]
fn a_promise_survives_a_kill() {
    let mut story = Story::new();
    story.until(9 * MINUTE);
    story.promise(Want::Token);
    story.happen(Event::Restart {
        down: 2 * MINUTE,
        set_clock: 0,
    });
    story.until(15 * MINUTE);
    // The server's clock, which vouches for the token's age, is read to a second or two.
    let [refresh] = story.refreshes()[..] else {
        panic!("{:?}", story.sent)
    };
    assert!(
        (14 * MINUTE..14 * MINUTE + 3 * SECOND).contains(&refresh),
        "{refresh}"
    );
    assert!(story.auto_sign_ins().is_empty());
}

#[test]
fn an_eight_second_token_is_refreshed_before_the_rounding_of_iat_can_kill_it() {
    let mut story = Story::with(|switches| switches.life = 8 * SECOND);
    assert_eq!(story.promise(Want::Copy), 5_500);
}

#[test]
fn a_paused_session_serves_its_token_while_it_lasts_and_sends_nothing_unasked() {
    let mut story = Story::new();
    story.happen(Event::Pause(true));
    story.until(15 * MINUTE);
    assert!(story.sent.is_empty());
    assert!(story.promise(Want::Token) > 3 * MINUTE - SECOND);
    story.until(21 * MINUTE);
    assert_eq!(story.refusal(Want::Token), Code::Paused);
    assert_eq!(story.state(), (State::Paused, None));
    assert!(story.told().is_empty() && story.refreshes().is_empty());
}

#[test]
fn a_failed_copy_delays_no_refresh_and_leaves_an_earlier_copys_promise() {
    for has_earlier in [false, true] {
        let mut story = Story::new();
        if has_earlier {
            story.promise(Want::Copy);
        }
        story.until(MINUTE);
        story.befall(Incident::FailedCopy);
        story.until(19 * MINUTE);
        let [refreshed] = story.refreshes()[..] else {
            panic!("{:?}", story.refreshes())
        };
        assert_eq!(refreshed > 15 * MINUTE, has_earlier);
    }
}

#[test]
fn two_copies_that_both_fail_leave_only_what_was_promised_before() {
    for (has_earlier, refresh) in [(false, 10 * MINUTE), (true, 18 * MINUTE)] {
        for failures in [[20, 50], [50, 20]] {
            let mut story = Story::new();
            if has_earlier {
                story.promise(Want::Copy);
            }
            story.until(MINUTE);
            for after in failures {
                story.befall(Incident::SlowFailedCopy(after));
            }
            story.until(19 * MINUTE);
            assert_eq!(story.refreshes(), [refresh]);
        }
    }
}

#[test]
fn a_copy_that_fails_late_leaves_the_promise_to_a_newer_one() {
    let mut story = Story::new();
    story.befall(Incident::SlowFailedCopy(SECOND));
    story.promise(Want::Copy);
    story.until(19 * MINUTE);
    assert_eq!(story.refreshes(), [18 * MINUTE]);
}

#[test]
fn a_copys_promise_holds_again_when_its_successor_gets_no_new_token_and_fails() {
    let mut story = Story::new();
    story.promise(Want::Copy);
    story.until(12 * MINUTE);
    story.happen(Event::Outage(Outage::Unreachable, SECOND));
    story.befall(Incident::FailedCopy);
    story.until(19 * MINUTE);
    assert_eq!(story.refreshes(), [12 * MINUTE, 18 * MINUTE]);
}
