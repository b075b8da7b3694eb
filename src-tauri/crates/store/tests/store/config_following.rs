//! When an edit of `config.toml` counts, on a clock of the test's own.

use std::time::{Duration, Instant};

use roomkey_store::internal::{ConfigFile, Edit};

use crate::scratch::Scratch;

const ONE: &str = "[[profiles]]\nname = \"dev\"\nurl = \"https://dev.example\"\n";
const ANOTHER: &str = "[[profiles]]\nname = \"prod\"\nurl = \"https://prod.example\"\n";

/// Each step is a time in milliseconds, and what the file is saved as just before it is looked at.
/// The result says for each whether an edit is under way, or how many profiles a finished one has.
fn follow(steps: &[(u64, Option<&str>)]) -> String {
    let scratch = Scratch::with_config(format!("{ONE}{ANOTHER}"));
    let (mut file, start) = (ConfigFile::new(&scratch.home), Instant::now());
    file.load().unwrap();
    let seen = steps.iter().map(|(millis, text)| {
        if let Some(text) = text {
            std::fs::write(scratch.home.config_file(), text).unwrap();
        }
        match file.follow(start + Duration::from_millis(*millis)) {
            Edit::None => "same".to_owned(),
            Edit::UnderWay => "saving".to_owned(),
            Edit::Finished(config) => config.unwrap().profiles.len().to_string(),
        }
    });
    Vec::from_iter(seen).join(" ")
}

#[test]
fn an_edit_counts_once_the_file_has_rested_for_half_a_second() {
    let steps = [
        (0, None),
        (0, Some(ONE)),
        (499, None),
        (500, None),
        (501, None),
    ];
    assert_eq!(follow(&steps), "same saving saving 1 same");
}

#[test]
fn each_step_of_a_save_starts_the_rest_anew() {
    let whole = format!("# edited\n{ONE}{ANOTHER}");
    let steps = [
        (0, Some("")),
        (2900, Some(ONE)),
        (3300, Some(&whole)),
        (3700, None),
        (3800, None),
    ];
    assert_eq!(follow(&steps), "saving saving saving saving 2");
}

#[test]
fn a_file_that_stays_empty_counts_after_three_seconds() {
    assert_eq!(
        follow(&[(0, Some("")), (2999, None), (3000, None)]),
        "saving saving 0"
    );
}

#[test]
fn a_mistake_after_many_unknown_keys_is_named_by_its_line() {
    let unknown: String = (0..50_000).map(|n| format!("key_{n} = {n}\n")).collect();
    let loaded = Scratch::with_config(format!("{unknown}{ONE}")).load();
    assert_eq!(loaded.unwrap().profiles.len(), 1);
    let failure = Scratch::with_config(format!("{unknown}default-profile = 'dev'\n")).load();
    assert!(failure.unwrap_err().cause.contains("line 50001:"));
}
