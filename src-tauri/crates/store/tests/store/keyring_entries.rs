use roomkey_protocol::internal::{Home, Secret, Slot, Storage};
use roomkey_store::internal::Vault;

use crate::fake_keyring::{FakeKeyring, ID};

/// A JWT-shaped value in which no two parts are alike.
fn token(length: usize, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let body: String = (4..length).map(|_| random.alphanumeric()).collect();
    format!("h.{body}.s")
}

#[tokio::test]
async fn a_jwt_is_stored_as_it_is_and_other_secrets_as_base64() {
    let keyring = FakeKeyring::default();
    keyring.save(Slot::Token, Some("eyJh.eyJz.c2-_")).await;
    keyring.save(Slot::SignIn, Some("a\\b\n")).await;
    let tag = Home::at("/home").tag().unwrap();
    let expected = [
        (format!("{tag}/one/token"), "eyJh.eyJz.c2-_".into()),
        (format!("{tag}/one/sign-in"), "base64:YVxiCg==".into()),
    ];
    assert_eq!(keyring.inside().entries, expected.into());
}

#[tokio::test]
async fn any_secret_comes_back_exactly() {
    let (long, longest) = ("ü\\\n".repeat(2000), token(81_920, 1));
    for value in [
        "",
        " pä ss\\ \r\n",
        "base64:AAAA",
        "split:a:1:0",
        "a.b.c",
        &long,
        &longest,
    ] {
        let keyring = FakeKeyring::default();
        keyring.save(Slot::SignIn, Some(value)).await;
        assert_eq!(
            keyring.after_restart(Slot::SignIn).await.as_deref(),
            Some(value)
        );
    }
}

#[tokio::test]
async fn a_value_is_split_only_above_2560_bytes() {
    for (length, entries) in [(2560, 1), (2561, 3), (5120, 3), (6000, 4)] {
        let keyring = FakeKeyring::default();
        keyring.save(Slot::Token, Some(&token(length, 1))).await;
        assert_eq!(keyring.inside().entries.len(), entries, "{length}");
    }
}

/// The keyring as each possible crash during a save leaves it, and last as no crash does.
async fn crashes(start: &FakeKeyring, value: Option<&str>) -> Vec<FakeKeyring> {
    let mut outcomes = Vec::new();
    loop {
        let keyring = start.copy();
        keyring.inside().crash_after = Some(outcomes.len());
        let vault = keyring.vault();
        vault.set(ID, Slot::Token, value.map(Secret::new));
        vault.flush().await;
        outcomes.push(keyring.copy());
        if vault.failure().is_none() {
            return outcomes;
        }
    }
}

#[tokio::test]
async fn a_crash_between_any_two_writes_leaves_the_old_value_or_the_new() {
    let values = |seed| {
        [None, Some(700), Some(3000), Some(6000)].map(|length| length.map(|n| token(n, seed)))
    };
    let mut tried = 0;
    // Two crashes in a row, so that the second save meets whatever the first left behind.
    for first in values(1) {
        let mut states = vec![FakeKeyring::default()];
        states[0].save(Slot::Token, first.as_deref()).await;
        for seed in [2, 3] {
            let mut next_states = Vec::new();
            for state in &states {
                let old = state.after_restart(Slot::Token).await;
                for new in values(seed) {
                    let outcomes = crashes(state, new.as_deref()).await;
                    for outcome in &outcomes {
                        let found = outcome.after_restart(Slot::Token).await;
                        assert!(
                            found == old || found == new,
                            "{:?}",
                            outcome.inside().entries.keys()
                        );
                        tried += 1;
                    }
                    let finished = outcomes.last().unwrap();
                    assert_eq!(finished.after_restart(Slot::Token).await, new);
                    let clean = FakeKeyring::default();
                    clean.save(Slot::Token, new.as_deref()).await;
                    assert_eq!(
                        finished.inside().entries.len(),
                        clean.inside().entries.len(),
                        "parts were left behind"
                    );
                    next_states.extend(outcomes);
                }
            }
            states = next_states;
        }
    }
    assert!(tried > 1000, "only {tried} crash points");
}

#[tokio::test]
async fn a_lost_or_altered_part_reads_as_no_secret() {
    let whole = FakeKeyring::default();
    whole.save(Slot::Token, Some(&token(6000, 1))).await;
    let accounts: Vec<String> = whole.inside().entries.keys().cloned().collect();
    for account in accounts {
        let (lost, altered) = (whole.copy(), whole.copy());
        lost.inside().entries.remove(&account);
        altered
            .inside()
            .entries
            .get_mut(&account)
            .unwrap()
            .push('x');
        assert_eq!(lost.after_restart(Slot::Token).await, None);
        assert_eq!(altered.after_restart(Slot::Token).await, None);
    }
}

#[tokio::test]
async fn a_value_too_large_stays_in_memory_and_its_forerunner_does_not_return() {
    for (limit, length) in [(2560, 100_000), (500, 700)] {
        let keyring = FakeKeyring::default();
        keyring.inside().limit = Some(limit);
        keyring.save(Slot::Token, Some("old.old.old")).await;
        let vault = keyring.vault();
        let large = Some(Secret::new(token(length, 1)));
        vault.set(ID, Slot::Token, large.clone());
        vault.flush().await;
        vault.set(ID, Slot::SignIn, Some(Secret::new("key")));
        vault.flush().await;

        assert_eq!(vault.get(ID, Slot::Token), large);
        assert_eq!(vault.storage(ID), Storage::Memory);
        assert!(vault.failure().unwrap().cause.contains("too large"));
        assert_eq!(keyring.after_restart(Slot::Token).await, None);
        assert_eq!(keyring.after_restart(Slot::SignIn).await.unwrap(), "key");
    }
}

#[tokio::test]
async fn homes_profiles_and_slots_do_not_share_entries() {
    let keyring = FakeKeyring::default();
    for slot in Slot::ALL {
        keyring.save(slot, Some(&format!("{slot:?}"))).await;
    }
    for slot in Slot::ALL {
        assert_eq!(keyring.after_restart(slot).await, Some(format!("{slot:?}")));
    }
    let elsewhere = Vault::with_keyring(
        &Home::at("/other"),
        keyring.clone(),
        std::time::Duration::from_secs(600),
    );
    for (vault, id) in [(elsewhere, ID), (keyring.vault(), "two")] {
        vault.load(id).await;
        assert!(vault.is_loaded(id) && vault.export().is_empty());
    }
}

#[tokio::test]
async fn secrets_held_only_in_memory_can_be_handed_to_another_vault() {
    let agent = Vault::memory();
    agent.load(ID).await;
    agent.set(ID, Slot::SignIn, Some(Secret::new("key")));
    agent.flush().await;
    assert!(agent.is_loaded(ID));
    assert_eq!(
        (agent.storage(ID), agent.failure()),
        (Storage::Memory, None)
    );

    let keyring = FakeKeyring::default();
    let tray = keyring.vault();
    tray.import(agent.export());
    tray.flush().await;
    assert_eq!(keyring.after_restart(Slot::SignIn).await.unwrap(), "key");
}
