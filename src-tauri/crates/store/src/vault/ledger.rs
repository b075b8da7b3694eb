//! The secrets in memory, and what the keyring still has to be asked or told. No I/O.

use std::collections::BTreeMap;

use roomkey_protocol::internal::{HeldSecret, Secret, Slot, Storage};

use super::keyring::Trouble;

#[derive(Default)]
pub(super) struct Ledger {
    profiles: BTreeMap<String, Secrets>,
    /// Whether the keyring has shown that it is there, so `doctor` knows with no profile too.
    probed: bool,
    /// Why the last attempt failed. It stands until all work is done, so that a keyring that
    /// reads but does not write is not reported afresh at each try.
    trouble: Option<Trouble>,
    retrying: bool,
    /// The job under way is taking too long.
    pub stalled: bool,
    pub closed: bool,
}

#[derive(Default)]
struct Secrets {
    /// A slot is here once it was set or read.
    slots: BTreeMap<Slot, (Option<Secret>, Saving)>,
    wanted: bool,
    loaded: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Saving {
    Done,
    Due,
    TooLarge,
}

pub(super) enum Job {
    Probe,
    Load(String),
    Save(String, Slot, Option<Secret>),
}

impl Secrets {
    fn any(&self, wanted: Saving) -> bool {
        self.slots.values().any(|(_, saving)| *saving == wanted)
    }
}

impl Ledger {
    pub fn get(&self, id: &str, slot: Slot) -> Option<Secret> {
        self.profiles.get(id)?.slots.get(&slot)?.0.clone()
    }

    pub fn set(&mut self, id: &str, slot: Slot, value: Option<Secret>) {
        let slots = &mut self.profiles.entry(id.to_owned()).or_default().slots;
        if slots.get(&slot).is_none_or(|(known, _)| *known != value) {
            slots.insert(slot, (value, Saving::Due));
        }
    }

    pub fn export(&self) -> Vec<HeldSecret> {
        let mut held = Vec::new();
        for (id, secrets) in &self.profiles {
            for (slot, (value, _)) in &secrets.slots {
                held.extend(value.clone().map(|value| HeldSecret {
                    profile_id: id.clone(),
                    slot: *slot,
                    value,
                }));
            }
        }
        held
    }

    pub fn want(&mut self, id: &str) {
        self.profiles.entry(id.to_owned()).or_default().wanted = true;
    }

    pub fn is_loaded(&self, id: &str) -> bool {
        self.profiles.get(id).is_some_and(|secrets| secrets.loaded)
    }

    pub fn storage(&self, id: &str) -> Storage {
        let secrets = self.profiles.get(id);
        let in_step = secrets.is_some_and(|secrets| secrets.loaded && !secrets.any(Saving::Due));
        let failing = self.stalled || self.trouble.is_some();
        if (failing && !in_step) || secrets.is_some_and(|secrets| secrets.any(Saving::TooLarge)) {
            Storage::Memory
        } else {
            Storage::Keyring
        }
    }

    pub fn problem(&self) -> Option<Trouble> {
        let too_large = self
            .profiles
            .values()
            .any(|secrets| secrets.any(Saving::TooLarge));
        self.trouble
            .or(self.stalled.then_some(Trouble::NotAnswering))
            .or(too_large.then_some(Trouble::TooLarge))
    }

    /// All that watchers can see, to tell whether they need waking.
    pub fn outlook(&self) -> impl PartialEq + use<> {
        let loaded = self.profiles.values().filter(|secrets| secrets.loaded);
        let in_memory = self
            .profiles
            .keys()
            .filter(|id| self.storage(id) == Storage::Memory);
        (
            self.problem(),
            loaded.count(),
            in_memory.cloned().collect::<Vec<_>>(),
        )
    }

    /// The trouble that has stopped all work, if any has.
    pub fn halted_by(&self) -> Option<Trouble> {
        self.trouble.filter(|_| !self.retrying)
    }

    /// Whether waiting for the keyring is pointless for now.
    pub fn is_stuck(&self) -> bool {
        self.stalled || self.halted_by().is_some()
    }

    pub fn retry(&mut self) {
        self.retrying = self.trouble.is_some();
    }

    /// A job stays next until it is reported done. Loads come first, so that a keyring that
    /// refuses writes still gives what it has.
    pub fn next_job(&self) -> Option<Job> {
        let load = |(id, secrets): (&String, &Secrets)| {
            (secrets.wanted && !secrets.loaded).then(|| Job::Load(id.clone()))
        };
        let save = |(id, secrets): (&String, &Secrets)| {
            // Slots are saved in reverse order, so the token is saved last: a sign-in can replace
            // it if it is lost.
            let (slot, (value, _)) = secrets
                .slots
                .iter()
                .rfind(|(_, (_, saving))| *saving == Saving::Due)?;
            Some(Job::Save(id.clone(), *slot, value.clone()))
        };
        (self.profiles.iter().find_map(load))
            .or_else(|| self.profiles.iter().find_map(save))
            .or((!self.probed).then_some(Job::Probe))
    }

    pub fn note_loaded(&mut self, id: &str, found: Vec<(Slot, Option<Secret>)>) {
        let secrets = self.profiles.entry(id.to_owned()).or_default();
        for (slot, value) in found {
            // What was set in this run is newer than anything the keyring had.
            secrets.slots.entry(slot).or_insert((value, Saving::Done));
        }
        secrets.loaded = true;
        self.note_answer();
    }

    pub fn note_saved(&mut self, id: &str, slot: Slot, value: &Option<Secret>, fitted: bool) {
        let held = self
            .profiles
            .get_mut(id)
            .and_then(|secrets| secrets.slots.get_mut(&slot));
        if let Some((_, saving)) = held.filter(|(current, _)| current == value) {
            *saving = if fitted {
                Saving::Done
            } else {
                Saving::TooLarge
            };
        }
        self.note_answer();
    }

    pub fn note_answer(&mut self) {
        self.probed = true;
        if self.next_job().is_none() {
            (self.trouble, self.retrying, self.stalled) = (None, false, false);
        }
    }

    pub fn note_trouble(&mut self, trouble: Trouble) {
        (self.trouble, self.retrying, self.stalled) = (Some(trouble), false, false);
    }
}
