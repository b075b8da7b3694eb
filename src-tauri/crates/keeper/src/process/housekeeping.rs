//! Follows what changes outside any command: files, the policy, the keyring, ports and the date.

use std::time::{Duration, Instant};

use roomkey_protocol::internal::Code;

use crate::commands::Context;
use crate::machine::notices;
use crate::profiles::reminders;

/// How often a hand edit of the configuration and a taken gateway port are looked for.
const ROUND: Duration = Duration::from_secs(3);
const ROUNDS_PER_REMINDER: u32 = 600;

pub async fn run(context: &Context) {
    let mut keyring = context.machine.vault.changes();
    let mut told_of_keyring = false;
    let mut policy_read_at = Instant::now();
    for round in 0_u32.. {
        let problem = context.machine.vault.failure();
        if let Some(problem) = problem.as_ref().filter(|_| !told_of_keyring) {
            told_of_keyring = true;
            context.machine.notify(notices::about_machine(
                "Roomkey cannot use the keyring",
                problem,
            ));
        }
        context.machine.set_condition(Code::Keyring, problem);
        // The keyring can cut a round short, and two readings that close together prove no change.
        if policy_read_at.elapsed() >= ROUND {
            policy_read_at = Instant::now();
            if roomkey_policy::internal::follow() {
                let policy = roomkey_policy::internal::in_force();
                context.profiles.lock().set_policy(policy);
            }
        }
        context.follow_config().await;
        {
            let mut profiles = context.profiles.lock();
            profiles.follow_gateways();
            let check_seconds = profiles.settings().check_seconds;
            for entry in profiles.entries() {
                context
                    .sessions
                    .retry_state_file(&entry.profile, check_seconds);
                if round % ROUNDS_PER_REMINDER == 1 {
                    reminders::remind(&context.machine, &entry.profile);
                }
            }
        }
        tokio::select! {
            () = tokio::time::sleep(ROUND) => {}
            Ok(()) = keyring.changed() => context.machine.mark_changed(),
        }
    }
}
