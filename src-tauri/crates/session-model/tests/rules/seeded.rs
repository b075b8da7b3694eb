use roomkey_session_model::internal::{Tally, Weather, run, run_with_browser};

/// Several seeds are reported, since one fault can show in several ways.
fn run_seeds(seeds: u64, run: impl Fn(u64) -> Result<Tally, String>) -> Tally {
    let mut tally = Tally::default();
    let seeds = seeds * std::env::var("ROOMKEY_SEEDS_TIMES").map_or(1, |it| it.parse().unwrap());
    let broken = (0..seeds).filter_map(|seed| run(seed).map(|more| tally += more).err());
    let reports = broken.take(20).inspect(|report| eprintln!("\n{report}"));
    assert_eq!(reports.count(), 0, "some seeds broke a rule");
    tally
}

#[test]
fn no_rule_is_broken_by_random_sleeps_faults_restarts_and_callers() {
    let tally = run_seeds(400, |seed| run(seed, Weather::Wild, 200));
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
fn a_promise_stands_when_a_sleep_shows_the_token_to_be_a_little_older_than_was_thought() {
    run(1_041_285, Weather::Wild, 200).unwrap();
}

#[test]
fn a_session_outlives_every_outage_shorter_than_four_tenths_of_a_lifetime() {
    let tally = run_seeds(100, |seed| run(seed, Weather::ShortOutages, 100));
    assert!(tally.failed_requests > 10_000, "{tally:?}");
}

#[test]
fn no_rule_is_broken_beside_a_browser_that_shares_the_session() {
    let tally = run_seeds(200, |seed| run_with_browser(seed, 200));
    assert!(tally.hand_outs > 5_000, "{tally:?}");
}
