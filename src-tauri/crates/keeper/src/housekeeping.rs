//! Follows what changes outside any command: the config file, the keyring, ports and the date.

use std::time::Duration;

use roomkey_protocol::Code;

use crate::core::Core;
use crate::{notices, reminders};

/// How often a hand edit of the configuration and a taken gateway port are looked for.
const ROUND: Duration = Duration::from_secs(3);
const ROUNDS_PER_REMINDER: u32 = 600;

impl Core {
    pub async fn keep_house(&self) {
        let mut keyring = self.services.vault.changes();
        let mut told_of_keyring = false;
        for round in 0_u32.. {
            let problem = self.services.vault.problem();
            if let Some(problem) = problem.as_ref().filter(|_| !told_of_keyring) {
                told_of_keyring = true;
                self.services.notify(notices::about_machine(
                    "Roomkey cannot use the keyring",
                    problem,
                ));
            }
            self.services.set_condition(Code::Keyring, problem);
            {
                let mut profiles = self.profiles.lock();
                profiles.follow_file();
                profiles.tend_gateways();
                if round % ROUNDS_PER_REMINDER == 1 {
                    profiles
                        .entries
                        .iter()
                        .for_each(|entry| reminders::remind(&self.services, &entry.profile));
                }
            }
            tokio::select! {
                () = tokio::time::sleep(ROUND) => {}
                Ok(()) = keyring.changed() => self.services.mark_changed(),
            }
        }
    }
}
