use std::time::Duration;

use roomkey_protocol::internal::{Secret, Slot, Storage};
use roomkey_store::internal::{Trouble, Vault};
use tokio::time::{sleep, timeout};

use crate::fake_keyring::{FakeKeyring, ID};

const HASTY: Duration = Duration::from_millis(20);
const LIMIT: Duration = Duration::from_secs(60);

fn secret(text: &str) -> Option<Secret> {
    Some(Secret::new(text))
}

/// Looks again only when the vault announces a change.
async fn announced(vault: &Vault, condition: impl Fn() -> bool) {
    let mut changes = vault.changes();
    while !condition() {
        timeout(LIMIT, changes.changed())
            .await
            .expect("no change was announced")
            .unwrap();
    }
}

async fn eventually(condition: impl Fn() -> bool) {
    let polling = async {
        while !condition() {
            sleep(Duration::from_millis(5)).await;
        }
    };
    timeout(LIMIT, polling).await.expect("it never happened");
}

#[tokio::test]
async fn each_trouble_has_its_own_words_and_memory_carries_on() {
    let mut causes = std::collections::BTreeSet::new();
    for trouble in [
        Trouble::Absent,
        Trouble::Locked,
        Trouble::Denied,
        Trouble::Faulty,
    ] {
        let keyring = FakeKeyring::default();
        keyring.inside().trouble = Some(trouble);
        let vault = keyring.vault();
        vault.load(ID).await;
        vault.set(ID, Slot::Token, secret("t"));
        vault.flush().await;
        assert_eq!(vault.get(ID, Slot::Token), secret("t"));
        assert_eq!(vault.storage(ID), Storage::Memory);
        assert!(
            !vault.is_loaded(ID),
            "a failed read is not an empty keyring"
        );
        assert!(causes.insert(vault.failure().unwrap().cause));
    }
}

#[tokio::test]
async fn an_absent_keyring_is_reported_before_there_is_any_profile() {
    let keyring = FakeKeyring::default();
    keyring.inside().trouble = Some(Trouble::Absent);
    let vault = keyring.vault();
    announced(&vault, || vault.failure().is_some()).await;
}

#[tokio::test]
async fn a_keyring_that_appears_later_gives_what_it_has_and_takes_what_is_newer() {
    let keyring = FakeKeyring::default();
    for slot in Slot::ALL {
        keyring.save(slot, Some("old")).await;
    }
    keyring.inside().trouble = Some(Trouble::Absent);
    let vault = keyring.vault_with(HASTY);
    vault.load(ID).await;
    vault.set(ID, Slot::Token, secret("new"));
    vault.set(ID, Slot::GatewayKey, None);
    announced(&vault, || vault.failure().is_some()).await;

    keyring.inside().trouble = None;
    announced(&vault, || vault.failure().is_none()).await;
    assert_eq!(vault.storage(ID), Storage::Keyring);
    for (slot, value) in [
        (Slot::Token, Some("new")),
        (Slot::SignIn, Some("old")),
        (Slot::GatewayKey, None),
    ] {
        assert_eq!(vault.get(ID, slot), value.map(Secret::new));
        assert_eq!(keyring.after_restart(slot).await.as_deref(), value);
    }
}

#[tokio::test]
async fn a_keyring_that_may_prompt_is_asked_once_until_the_user_retries() {
    for trouble in [Trouble::Locked, Trouble::Denied] {
        let keyring = FakeKeyring::default();
        keyring.inside().trouble = Some(trouble);
        let vault = keyring.vault_with(HASTY);
        for rotation in 1..=5 {
            vault.load(ID).await;
            vault.set(ID, Slot::Token, secret(&rotation.to_string()));
            vault.flush().await;
            eventually(|| keyring.inside().unlock_checks >= rotation).await;
        }
        assert_eq!(keyring.inside().calls, 1);
        vault.retry();
        eventually(|| keyring.inside().calls == 2).await;
    }
}

#[tokio::test]
async fn unlocking_the_keyring_elsewhere_is_noticed() {
    let keyring = FakeKeyring::default();
    keyring.save(Slot::SignIn, Some("key")).await;
    keyring.inside().trouble = Some(Trouble::Locked);
    let vault = keyring.vault_with(HASTY);
    vault.load(ID).await;
    eventually(|| keyring.inside().unlock_checks > 0).await;
    keyring.inside().trouble = None;
    announced(&vault, || vault.get(ID, Slot::SignIn) == secret("key")).await;
}

#[tokio::test]
async fn a_hung_keyring_delays_nobody_and_gets_the_newest_value_when_it_wakes() {
    let keyring = FakeKeyring::default();
    keyring.save(Slot::Token, Some("old")).await;
    keyring.inside().hanging = true;
    let vault = keyring.vault_with(HASTY);
    vault.load(ID).await;
    for rotation in 1..=100 {
        vault.set(ID, Slot::Token, secret(&rotation.to_string()));
    }
    vault.flush().await;
    assert_eq!(vault.storage(ID), Storage::Memory);
    assert!(vault.failure().unwrap().cause.contains("not answering"));

    let calls = keyring.inside().calls;
    keyring.answer_again();
    announced(&vault, || vault.failure().is_none()).await;
    assert_eq!(vault.get(ID, Slot::Token), secret("100"));
    assert_eq!(keyring.after_restart(Slot::Token).await.unwrap(), "100");
    assert!(
        keyring.inside().calls - calls < 10,
        "stale values were written too"
    );
}

#[tokio::test]
async fn a_value_set_while_its_forerunner_is_being_written_is_saved_too() {
    let keyring = FakeKeyring::default();
    let vault = keyring.vault();
    vault.load(ID).await;
    let calls = keyring.inside().calls;
    keyring.inside().hanging = true;
    vault.set(ID, Slot::Token, secret("first"));
    eventually(|| keyring.inside().calls > calls).await;
    vault.set(ID, Slot::Token, secret("second"));
    keyring.answer_again();
    vault.flush().await;
    assert_eq!(keyring.after_restart(Slot::Token).await.unwrap(), "second");
}

#[tokio::test]
async fn a_keyring_that_reads_but_does_not_write_is_reported_once() {
    let keyring = FakeKeyring::default();
    let vault = keyring.vault();
    vault.load(ID).await;
    vault.load("two").await;
    keyring.inside().write_trouble = Some(Trouble::Faulty);
    vault.set(ID, Slot::Token, secret("t"));
    announced(&vault, || vault.failure().is_some()).await;
    let problem = vault.failure();
    vault.load("three").await;
    vault.flush().await;
    assert!(vault.is_loaded("three"));
    assert_eq!(vault.failure(), problem);
    assert_eq!(
        (vault.storage(ID), vault.storage("two")),
        (Storage::Memory, Storage::Keyring)
    );
}

#[tokio::test]
async fn reading_and_setting_known_values_makes_no_keyring_call() {
    let keyring = FakeKeyring::default();
    keyring.save(Slot::Token, Some("t")).await;
    let vault = keyring.vault();
    vault.load(ID).await;
    let calls = keyring.inside().calls;
    vault.load(ID).await;
    vault.set(ID, Slot::Token, vault.get(ID, Slot::Token));
    vault.set(ID, Slot::SignIn, None);
    vault.flush().await;
    assert_eq!(keyring.inside().calls, calls);
}
