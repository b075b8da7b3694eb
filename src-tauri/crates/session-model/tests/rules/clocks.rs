use roomkey_protocol::internal::{Reason, State};
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{Event, HOUR, MINUTE, Outage, SECOND};

use crate::story::Story;

#[test]
fn setting_the_clock_either_way_changes_no_promise_and_no_refresh() {
    for by in [-15 * HOUR, -7 * MINUTE, 7 * MINUTE, 15 * HOUR] {
        let mut story = Story::new();
        story.until(9 * MINUTE);
        story.promise(Want::Token);
        story.happen(Event::SetClock(by));
        story.until(15 * MINUTE);
        assert_eq!(story.refreshes(), [14 * MINUTE], "{by}");
        assert!(story.told().is_empty());
    }
}

#[test]
fn a_clock_set_far_ahead_while_offline_does_not_lose_the_session() {
    let mut story = Story::new();
    story.happen(Event::Outage(Outage::Unreachable, 3 * MINUTE));
    story.happen(Event::SetClock(15 * HOUR));
    story.until(5 * MINUTE);
    assert_eq!(story.state(), (State::Active, None));
    assert!(story.auto_sign_ins().is_empty());
}

#[test]
fn a_clock_set_back_while_no_keeper_ran_does_not_make_the_token_look_young() {
    let mut story = Story::new();
    story.happen(Event::Restart {
        down: 15 * MINUTE,
        set_clock: -15 * HOUR,
    });
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
    assert_eq!(story.refreshes().len(), 1);
}

#[test]
fn a_short_sleep_ends_in_a_refresh_whichever_clock_counted_it() {
    for counts in [true, false] {
        let mut story = Story::with(|switches| switches.steady_clock_counts_sleep = counts);
        story.happen(Event::Sleep(15 * MINUTE));
        story.pass(2 * SECOND);
        assert_eq!(story.refreshes().len(), 1);
        assert_eq!(story.state(), (State::Active, None));
    }
}

#[test]
fn a_long_sleep_ends_in_an_expiry_whichever_clock_counted_it() {
    for counts in [true, false] {
        let mut story = Story::with(|switches| switches.steady_clock_counts_sleep = counts);
        story.happen(Event::Sleep(9 * HOUR));
        story.pass(SECOND);
        assert_eq!(story.state(), (State::SigninNeeded, Some(Reason::Expired)));
        assert_eq!(story.told(), ["Expired"]);
    }
}

#[test]
fn after_a_wake_the_network_gets_a_moment_before_anyone_is_told() {
    for sleep in [12 * MINUTE, 9 * HOUR] {
        let mut story = Story::with(|switches| switches.multi_session = true);
        story.happen(Event::Outage(Outage::Unreachable, sleep + 10 * SECOND));
        story.happen(Event::Sleep(sleep));
        story.pass(MINUTE);
        assert_eq!(story.state(), (State::Active, None));
        assert!(story.told().is_empty(), "{:?}", story.told());
    }
}

#[test]
fn a_token_that_ran_out_on_its_way_through_a_sleep_does_not_fail_the_caller() {
    let mut story = Story::new();
    story.until(10 * MINUTE);
    story.happen(Event::Sleep(HOUR));
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
}

#[test]
fn a_check_that_a_clock_change_interrupts_still_shows_that_a_token_is_old() {
    let mut story = Story::new();
    story.happen(Event::Restart {
        down: 16 * MINUTE,
        set_clock: -10 * MINUTE,
    });
    story.happen(Event::SetClock(-MINUTE));
    story.happen(Event::Outage(Outage::Unreachable, HOUR));
    assert!(story.promise(Want::Copy) < 2 * MINUTE);
}

#[test]
fn a_promise_holds_although_the_clock_was_set_back_while_the_token_was_new() {
    let mut story = Story::new();
    story.happen(Event::Restart {
        down: 900,
        set_clock: -HOUR,
    });
    let promised_until = story.promise(Want::Copy) + story.now;
    story.happen(Event::Restart {
        down: MINUTE + 200,
        set_clock: 2 * HOUR,
    });
    let left = promised_until - story.now;
    story.pass(left - 1);
    assert!(story.refreshes().is_empty());
}
