//! A token is good for as long as `roomkey token` said, on a server whose refresh kills the last.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use roomkey_simulator::{OldToken, Simulator, Switches};
use roomkey_tests::programs::{ScratchHome, poll, wait_until};

use crate::{moment, signed_in_with};

struct Promise {
    token: String,
    until: Timestamp,
    said: String,
}

impl Promise {
    fn ask(home: &ScratchHome, options: &[&str]) -> Self {
        let outcome = home
            .run(&[&["token", "--format", "json"], options].concat())
            .succeeds();
        let json = outcome.json();
        Self {
            token: json["token"].as_str().unwrap().to_owned(),
            until: moment(&json["good_until"]),
            said: outcome.stderr,
        }
    }

    /// Watches the token to the promise's end, and counts the looks that fell inside it. The clock
    /// is read after each look, so a slow machine can lose a look but cannot fail the test.
    fn watch(&self, server: &Simulator) -> usize {
        let mut looks = 0;
        loop {
            let is_live = server.is_live(&self.token);
            let left = self.until.duration_since(Timestamp::now());
            if left.is_negative() {
                return looks;
            }
            assert!(is_live, "a token died {left:#} before its promise ended");
            looks += 1;
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

fn unforgiving(lifetime: u64) -> Switches {
    Switches {
        old_token: OldToken::Dead,
        ..Switches::with_lifetime(lifetime)
    }
}

#[test]
fn fifty_callers_through_several_rotations_share_one_session_and_lose_no_promise() {
    const ROTATIONS: u64 = 4;
    let (server, home) = signed_in_with(unforgiving(16));
    let done = AtomicBool::new(false);
    let caller = || {
        let (mut tokens, mut looks) = (HashSet::new(), 0);
        while !done.load(Ordering::Relaxed) {
            let promise = Promise::ask(&home, &[]);
            looks += promise.watch(&server);
            tokens.insert(promise.token);
            std::thread::sleep(Duration::from_millis(fastrand::u64(..1500)));
        }
        (tokens, looks)
    };
    let began = std::time::Instant::now();
    let results: Vec<_> = std::thread::scope(|scope| {
        let callers: Vec<_> = (0..50).map(|_| scope.spawn(caller)).collect();
        poll(Duration::from_secs(120), || {
            (server.counters().refreshes >= ROTATIONS).then_some(())
        });
        done.store(true, Ordering::Relaxed);
        callers
            .into_iter()
            .map(|caller| caller.join().unwrap())
            .collect()
    });

    assert!(
        results
            .iter()
            .all(|(tokens, looks)| tokens.len() > 1 && *looks > 0)
    );
    let counters = server.counters();
    assert_eq!(
        (
            counters.sign_ins,
            counters.most_in_flight,
            counters.stale_tokens
        ),
        (1, 1, 0)
    );
    // No refresh is due before half a lifetime, so more than that many would be doubles.
    let due = began.elapsed().as_secs() / 8 + 1;
    assert!(
        (ROTATIONS..=due).contains(&counters.refreshes),
        "{counters:?}"
    );
}

#[test]
fn min_valid_waits_for_an_open_promise_says_so_and_then_gives_the_whole_time() {
    let (server, home) = signed_in_with(unforgiving(24));
    let first = Promise::ask(&home, &["--min-valid", "12s"]);
    std::thread::sleep(Duration::from_secs(3));
    let second = std::thread::scope(|scope| {
        scope.spawn(|| first.watch(&server));
        Promise::ask(&home, &["--min-valid", "19s"])
    });
    assert!(second.said.contains("Waiting until"), "{}", second.said);
    assert_ne!(second.token, first.token);
    assert!(second.until.duration_since(first.until).as_secs() >= 18);
}

#[test]
fn a_token_too_old_for_what_is_asked_is_refreshed_first_when_nobody_holds_it() {
    let (server, home) = signed_in_with(unforgiving(100));
    std::thread::sleep(Duration::from_secs(8));
    let promise = Promise::ask(&home, &["--min-valid", "83s"]);
    assert_eq!(
        (promise.token, promise.said),
        (server.tokens()[1].clone(), String::new())
    );
}

#[test]
fn a_caller_that_gives_up_waiting_disturbs_nobody() {
    let (server, home) = signed_in_with(unforgiving(100));
    let first = Promise::ask(&home, &["--min-valid", "60s"]);
    std::thread::sleep(Duration::from_secs(8));
    let log = home.path().join("waiter.txt");
    let mut waiter = home.roomkey(&["token", "--min-valid", "83s"]);
    let mut waiter = waiter
        .stderr(std::fs::File::create(&log).unwrap())
        .spawn()
        .unwrap();
    wait_until("the notice", || {
        std::fs::read_to_string(&log).unwrap().contains("Waiting")
    });
    waiter.kill().unwrap();
    waiter.wait().unwrap();
    assert_eq!(home.token(), first.token);
    assert_eq!(server.counters().refreshes, 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_promise_outlives_the_keeper_that_made_it() {
    use roomkey_protocol::internal::Storage;
    use roomkey_simulator::{API_KEY, USER};
    use roomkey_tests::desktop::{Desktop, Parts};

    let desktop = Desktop::with(Parts::HEADLESS).unwrap();
    let (server, home) = (
        Simulator::start(unforgiving(30)).unwrap(),
        desktop.scratch_home(),
    );
    let mut agent = home.start_agent();
    home.login("dev", &server.url(), USER, API_KEY);
    wait_until("the token to be saved", || {
        desktop.keyring_entries().unwrap().len() >= 2
            && home.snapshot().profiles[0].storage == Storage::Keyring
    });
    // It reaches well past 15 s, when a keeper that had forgotten it would refresh.
    let promise = Promise::ask(&home, &["--min-valid", "22s"]);
    agent.kill().unwrap();
    agent.wait().unwrap();
    home.run(&["status"]).succeeds();
    home.run(&["quit"]).succeeds();
    home.run(&["status"]).succeeds();

    assert!(promise.watch(&server) > 0);
    wait_until("the refresh that was held back", || {
        !server.is_live(&promise.token)
    });
    assert!(server.is_live(&home.token()));
    assert_eq!(server.counters().sign_ins, 1);
}
