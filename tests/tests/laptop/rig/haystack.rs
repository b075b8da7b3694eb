//! A place to look for secrets.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Mutex;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use roomkey_tests::programs::Outcome;

use super::{Laptop, files_in};

/// Everything that was shown, sent or written, by where it was found.
#[derive(Default)]
pub struct Haystack(Mutex<BTreeSet<(String, Vec<u8>)>>);

impl Haystack {
    pub fn add(&self, place: impl Into<String>, text: impl Into<Vec<u8>>) {
        self.0.lock().unwrap().insert((place.into(), text.into()));
    }

    pub fn add_output(&self, outcome: Outcome) {
        self.add("a command's output", outcome.stdout + &outcome.stderr);
    }

    pub fn add_files(&self, folder: &Path) {
        for file in files_in(folder) {
            self.add(
                file.to_string_lossy(),
                std::fs::read(&file).unwrap_or_default(),
            );
        }
    }

    pub fn add_processes(&self, laptop: &Laptop) {
        for id in laptop.desktop.processes_named("") {
            for part in ["cmdline", "environ"] {
                self.add(
                    format!("a process's {part}"),
                    std::fs::read(format!("/proc/{id}/{part}")).unwrap_or_default(),
                );
            }
        }
    }

    /// Finds a secret as it is, as UTF-16, and inside base64 at any offset.
    pub fn places_with(&self, secret: &str) -> BTreeSet<String> {
        let mut forms = vec![
            secret.to_owned(),
            secret.chars().flat_map(|c| [c, '\0']).collect(),
        ];
        forms.extend((0..3).map(|skipped| {
            let rest = &secret[skipped..];
            BASE64_STANDARD_NO_PAD.encode(&rest[..rest.len() / 3 * 3])
        }));
        let all = self.0.lock().unwrap();
        let holds = |text: &[u8]| {
            let text = String::from_utf8_lossy(text);
            forms.iter().any(|form| text.contains(form))
        };
        all.iter()
            .filter(|(_, text)| holds(text))
            .map(|(place, _)| place.clone())
            .collect()
    }
}
