//! What a shared profile remembers of the browser from one run to the next.

use std::ops::Not;

use roomkey_protocol::internal::{Secret, UnixMs};
use serde::{Deserialize, Serialize};

use super::identity::fingerprint;

/// This many tokens are enough for one browser to stay closed while another works for days.
const MOST_REMEMBERED: usize = 256;

/// This is a stored format.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct BrowserRecord {
    /// The fingerprints of this session's tokens that a page has held, oldest first.
    held: Vec<String>,
    /// A page erased the token. No saved secret undoes that, and the next sign-in there is taken.
    #[serde(rename = "page_signed_out")]
    is_erased: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    witnesses: Option<Witnesses>,
    /// A page has stored the newest token again, which the server has yet to confirm.
    #[serde(default, skip_serializing_if = "Not::not")]
    is_put_back: bool,
    /// The user has heard that the session is kept for scripts alone.
    #[serde(default, skip_serializing_if = "Not::not")]
    is_told: bool,
    /// The session is the browser's, so a profile that stops sharing must let go of it.
    #[serde(default, skip_serializing_if = "Not::not")]
    is_borrowed: bool,
}

/// The pages that were open when the token was erased. One may still have it in memory, and with
/// no Roomkey could go on using it for as long as a token lives.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Witnesses {
    pages: Vec<u64>,
    until: UnixMs,
}

impl BrowserRecord {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn is_erased(&self) -> bool {
        self.is_erased
    }

    pub fn is_told(&self) -> bool {
        self.is_told
    }

    pub fn is_borrowed(&self) -> bool {
        self.is_borrowed
    }

    pub fn knows(&self, print: &String) -> bool {
        self.held.contains(print)
    }

    /// Whether this page may be given the live token for an earlier one.
    pub fn admits(&self, page: u64) -> bool {
        let is_witness = |it: &Witnesses| it.pages.contains(&page);
        !self.is_erased || self.is_put_back || self.witnesses.as_ref().is_some_and(is_witness)
    }

    pub fn remember(&mut self, token: &Secret) {
        let print = fingerprint(token.expose());
        if !self.held.contains(&print) {
            self.held.push(print);
            self.held
                .drain(..self.held.len().saturating_sub(MOST_REMEMBERED));
        }
    }

    /// Brings the record of a profile that shares up to date.
    pub fn note_shared_at(&mut self, now: UnixMs) {
        self.is_borrowed = !self.held.is_empty();
        self.witnesses.take_if(|it| now >= it.until);
    }

    pub fn note_erased(&mut self, pages: Vec<u64>, until: UnixMs) {
        if !self.is_erased || self.is_put_back {
            self.witnesses = Some(Witnesses { pages, until });
        }
        (self.is_erased, self.is_put_back) = (true, false);
    }

    pub fn note_put_back(&mut self) {
        self.is_put_back = self.is_erased;
    }

    pub fn note_told(&mut self) {
        self.is_told = true;
    }

    pub fn note_stored_again(&mut self) {
        (self.is_erased, self.witnesses, self.is_told) = (false, None, false);
        self.is_put_back = false;
    }

    pub fn forget_session(&mut self) {
        self.held.clear();
        self.is_borrowed = false;
        self.note_stored_again();
    }
}
