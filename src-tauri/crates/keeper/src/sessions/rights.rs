//! The last roles and permissions a server reported, and how they changed.

use std::sync::Arc;

use roomkey_protocol::internal::{
    Access, AccessChange, AccessView, Difference, Holdings, Identifiers, RightsTold, UnixMs, now,
};
use roomkey_protocol::words::span;
use roomkey_store::internal::StateFiles;
use serde::{Deserialize, Serialize};

const KIND: &str = "access";
/// The age at which a list of rights counts as old. A server that tells them at each check has
/// given a newer one by then.
const OLD_AFTER_MS: i64 = 2 * 60 * 1000;

/// A reply that can bring the user's rights.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    SignIn,
    Refresh,
    Check,
    /// The user has asked for them.
    Question,
}

/// Whether the last reply of each kind brought the rights. None before the first.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct Habits {
    at_check: Option<bool>,
    at_refresh: Option<bool>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Rights {
    account: String,
    pub access: Arc<Access>,
    #[serde(default)]
    pub identifiers: Identifiers,
    pub confirmed_at: UnixMs,
    last_change: Option<Arc<AccessChange>>,
    #[serde(default)]
    habits: Habits,
    /// The server has been asked since, and did not give the list.
    #[serde(skip)]
    not_repeated: bool,
}

impl Rights {
    pub fn load(files: &StateFiles, id: &str, account: &str) -> Option<Self> {
        let rights: Self = files.read::<Option<Self>>(id, KIND).ok()???;
        (rights.account == account).then_some(rights)
    }

    /// Takes in what the server just said. Also returns the change, if there is one.
    pub fn confirm(
        before: Option<Self>,
        account: String,
        access: Access,
        mut identifiers: Identifiers,
    ) -> (Self, Option<Arc<AccessChange>>) {
        let at = now();
        let before = before.filter(|before| before.account == account);
        // A user's own record names no tenant.
        identifiers.tenant = identifiers
            .tenant
            .or_else(|| before.as_ref()?.identifiers.tenant.clone());
        let change = before
            .as_ref()
            .filter(|before| *before.access != access)
            .map(|before| roomkey_access::internal::difference(&before.access, &access))
            .filter(|difference| *difference != Difference::default())
            .map(|difference| {
                Arc::new(AccessChange {
                    at,
                    gained: difference.only_right,
                    lost: difference.only_left,
                })
            });
        let habits = before.as_ref().map(|it| it.habits).unwrap_or_default();
        let last_change = change
            .clone()
            .or(before.and_then(|before| before.last_change));
        (
            Self {
                account,
                access: Arc::new(access),
                identifiers,
                confirmed_at: at,
                last_change,
                habits,
                not_repeated: false,
            },
            change,
        )
    }

    pub fn save(rights: Option<&Self>, files: &StateFiles, id: &str) {
        if let Err(failure) = files.write(id, KIND, &rights, false) {
            tracing::warn!(%failure, "could not save the roles and permissions");
        }
    }

    /// Returns whether the reply showed something new of the server's habits.
    pub fn note_reply(&mut self, occasion: Occasion, had_rights: bool) -> bool {
        let before = self.habits;
        match occasion {
            Occasion::Check => self.habits.at_check = Some(had_rights),
            Occasion::Refresh => self.habits.at_refresh = Some(had_rights),
            Occasion::SignIn | Occasion::Question => {}
        }
        self.not_repeated = !had_rights;
        self.habits != before
    }

    /// `checks` says whether the session is checked from time to time.
    pub fn told(&self, checks: bool) -> RightsTold {
        match (self.habits.at_check, self.habits.at_refresh) {
            (Some(true), _) if checks => RightsTold::AtCheck,
            (_, Some(true)) => RightsTold::AtRefresh,
            (None, Some(false)) if checks => RightsTold::Unknown,
            (_, Some(false)) => RightsTold::AtSignIn,
            (_, None) => RightsTold::Unknown,
        }
    }

    pub fn changed_at(&self) -> Option<UnixMs> {
        self.last_change.as_ref().map(|change| change.at)
    }

    pub fn warning_of_age(&self, checks: bool) -> Option<String> {
        let (age, told) = (now() - self.confirmed_at, self.told(checks));
        (self.not_repeated || age > OLD_AFTER_MS || told == RightsTold::AtSignIn).then(|| {
            format!(
                "This is from the list that Control Room gave {} ago. {}",
                span(age),
                told.words()
            )
        })
    }

    pub fn view(&self) -> AccessView {
        AccessView {
            username: self.access.username.clone(),
            held: roomkey_access::internal::holdings(&self.access),
            confirmed_at: self.confirmed_at,
            last_change: self.last_change.as_deref().cloned(),
        }
    }
}

/// Counts only, such as "Gained 1 role and 3 permissions.": names are the server's text.
pub fn summarise(change: &AccessChange) -> String {
    let sentence = |verb: &str, held: &Holdings| {
        let counts = [
            (held.roles.len(), "role"),
            (held.licenses.len(), "licence"),
            (held.permissions.len(), "permission"),
        ];
        let mut parts: Vec<String> = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, noun)| format!("{count} {noun}{}", if *count == 1 { "" } else { "s" }))
            .collect();
        let last = parts.pop()?;
        let and = if parts.is_empty() { "" } else { " and " };
        Some(format!("{verb} {}{and}{last}.", parts.join(", ")))
    };
    let sentences = [
        sentence("Gained", &change.gained),
        sentence("Lost", &change.lost),
    ];
    sentences
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}
