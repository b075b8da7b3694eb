use roomkey_session_model::{Tally, Weather, run, run_with_browser};

fn run_seeds(weather: Weather, seeds: u64, events: usize) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..seeds {
        tally += run(seed, weather, events).unwrap_or_else(|report| panic!("{report}"));
    }
    tally
}

#[test]
fn no_rule_is_broken_by_random_sleeps_faults_restarts_and_callers() {
    let tally = run_seeds(Weather::Wild, 400, 200);
    assert!(
        tally.hand_outs > 10_000 && tally.refreshes > 10_000,
        "{tally:?}"
    );
    assert!(
        tally.auto_sign_ins > 1_000 && tally.restarts > 1_000,
        "{tally:?}"
    );
}

#[test]
fn a_session_outlives_every_outage_shorter_than_four_tenths_of_a_lifetime() {
    let tally = run_seeds(Weather::ShortOutages, 100, 100);
    assert!(tally.failed_requests > 10_000, "{tally:?}");
}

#[test]
fn no_rule_is_broken_beside_a_browser_that_shares_the_session() {
    let mut tally = Tally::default();
    for seed in 0..200 {
        tally += run_with_browser(seed, 200).unwrap_or_else(|report| panic!("{report}"));
    }
    assert!(tally.hand_outs > 5_000, "{tally:?}");
}
