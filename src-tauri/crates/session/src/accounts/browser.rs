//! One profile's pages in the user's browsers: which token to take from them, and which to give.

use roomkey_protocol::internal::{Secret, Sharing, Swap};
use serde::{Deserialize, Serialize};

use super::identity::fingerprint;
use crate::event::Ticket;
use crate::sharing::PAGE_GRACE;
use crate::time::{MINUTE, Millis, Now, SECOND};

/// This many tokens are enough for one browser to stay closed while another works for days.
const MOST_REMEMBERED: usize = 256;
/// A token from before a one-time code may become valid, for as long as a person takes over it.
const MOST_REFUSALS: u32 = 10;

/// An open page, and the token that it has stored.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenPage {
    pub id: u64,
    pub origin: String,
    pub token: Option<Secret>,
    /// The token's `sub`, which is worth nothing until the server has accepted the token.
    pub user_id: Option<String>,
}

impl OpenPage {
    pub fn new(id: u64, origin: String, token: Option<Secret>, user_id: Option<String>) -> Self {
        Self {
            id,
            origin,
            token,
            user_id,
        }
    }
}

/// What outlives the process. This is a stored format.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct BrowserRecord {
    /// The fingerprints of this session's tokens that a page has held, oldest first.
    held: Vec<String>,
    /// A page signed out. No saved secret undoes that, and the next sign-in there is taken.
    pub page_signed_out: bool,
}

impl BrowserRecord {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn forget_session(&mut self) {
        self.held.clear();
    }

    fn knows(&self, page: &WatchedPage) -> bool {
        page.print.as_ref().is_some_and(|it| self.held.contains(it))
    }

    fn remember(&mut self, token: &Secret) {
        let print = fingerprint(token.expose());
        if !self.held.contains(&print) {
            self.held.push(print);
            self.held
                .drain(..self.held.len().saturating_sub(MOST_REMEMBERED));
        }
    }
}

struct WatchedPage {
    seen: OpenPage,
    print: Option<String>,
    /// Its token came straight after one of this session's.
    renewed: bool,
    tries: u32,
    /// When the server may next be asked about its token.
    ask_at: Option<Millis>,
}

/// A page's token that the server is being asked about.
pub(super) struct Question {
    pub ticket: Option<Ticket>,
    pub token: Secret,
    pub renewed: bool,
    pub sent: Now,
    /// A twin has signed in since the question was sent, which may have ended the session.
    pub twin_signed_in: bool,
    is_first: bool,
}

/// What a change in the pages says of the profile's token.
#[derive(Default)]
pub(super) struct Signs {
    pub replaced: bool,
    pub dropped: bool,
    /// A page erased a token of this session, even if the session is lost.
    pub erased: bool,
    /// A page erased the current token, and no 401 for an earlier token can have made it do so.
    pub signed_out: bool,
}

/// The profile's token, user and record, which its pages are compared with.
#[derive(Clone, Copy)]
pub(super) struct Ours<'a> {
    pub token: Option<&'a Secret>,
    pub user_id: Option<&'a String>,
    pub record: &'a BrowserRecord,
}

#[derive(Default)]
pub(super) struct Browser {
    pages: Vec<WatchedPage>,
    pub question: Option<Question>,
    /// When a page last held an earlier token.
    last_behind: Option<Millis>,
}

impl WatchedPage {
    fn holds(&self, token: Option<&Secret>) -> bool {
        token.is_some() && self.seen.token.as_ref() == token
    }

    fn is_of_session(&self, ours: Ours<'_>) -> bool {
        self.holds(ours.token) || ours.record.knows(self)
    }

    fn is_same_user(&self, ours: Ours<'_>) -> bool {
        ours.user_id.is_some() && self.seen.user_id.as_ref() == ours.user_id
    }

    /// When to ask about its token. Another user's token is never sent anywhere.
    fn ask_at(&self, ours: Ours<'_>) -> Option<Millis> {
        // A page may have kept alive a session that we have lost.
        let is_lost = ours.token.is_none() && !ours.record.page_signed_out;
        let is_wanted = self.is_same_user(ours) && (is_lost || !self.is_of_session(ours));
        self.ask_at.filter(|_| is_wanted)
    }
}

impl Browser {
    /// `seen` has the pages of the profile's origin alone.
    pub fn see(&mut self, now: Millis, seen: Vec<OpenPage>, ours: Ours<'_>) -> Signs {
        let is_behind = |page: &WatchedPage| ours.record.knows(page) && !page.holds(ours.token);
        if self.pages.iter().any(is_behind) {
            self.last_behind = Some(now);
        }
        // A page that got a 401 for an earlier token may clear the live one that it was just given.
        let is_calm = self.last_behind.is_none_or(|at| now >= at + PAGE_GRACE);
        let (mut before, mut signs) = (std::mem::take(&mut self.pages), Signs::default());
        for seen in seen {
            let old = before.iter().position(|it| it.seen.id == seen.id);
            let old = match old.map(|at| before.swap_remove(at)) {
                Some(old) if old.seen == seen => {
                    self.pages.push(old);
                    continue;
                }
                old => old,
            };
            let page = WatchedPage {
                print: seen.token.as_ref().map(|it| fingerprint(it.expose())),
                renewed: old.as_ref().is_some_and(|old| old.is_of_session(ours)),
                tries: 0,
                ask_at: Some(now),
                seen,
            };
            signs.erased |= page.renewed && page.seen.token.is_none();
            let let_go = old.is_some_and(|old| old.holds(ours.token));
            signs.replaced |= page.ask_at(ours).is_some();
            signs.dropped |= let_go;
            signs.signed_out |= let_go && page.seen.token.is_none() && is_calm;
            self.pages.push(page);
        }
        signs
    }

    pub fn has_session(&self, ours: Ours<'_>) -> bool {
        self.pages.iter().any(|page| page.is_of_session(ours))
    }

    /// Whether callers should wait: a token has appeared that nobody has asked about yet.
    pub fn has_news(&self, ours: Ours<'_>) -> bool {
        let is_unasked = |page: &WatchedPage| page.tries == 0 && page.ask_at(ours).is_some();
        self.question.as_ref().is_some_and(|it| it.is_first) || self.pages.iter().any(is_unasked)
    }

    pub fn next_question(&self, ours: Ours<'_>) -> Option<Millis> {
        let times = self.pages.iter().filter_map(|page| page.ask_at(ours));
        times.min().filter(|_| self.question.is_none())
    }

    pub fn pose_question(&mut self, now: Now, ours: Ours<'_>) {
        let is_due = |page: &&WatchedPage| page.ask_at(ours).is_some_and(|at| at <= now.steady);
        let due = self.pages.iter().filter(is_due).min_by_key(|it| it.tries);
        let Some((page, token)) = due.and_then(|page| Some((page, page.seen.token.clone()?)))
        else {
            return;
        };
        let holders = || self.pages.iter().filter(|it| it.holds(Some(&token)));
        self.question.get_or_insert(Question {
            ticket: None,
            renewed: holders()
                .any(|it| ours.record.knows(it) || (it.renewed && ours.token.is_some())),
            sent: now,
            twin_signed_in: false,
            is_first: page.tries == 0,
            token: token.clone(),
        });
    }

    /// The token was not taken. After an outage it is asked about for as long as a page holds it.
    pub fn put_off(&mut self, now: Millis, token: &Secret, refused: bool) {
        for page in self.pages.iter_mut().filter(|it| it.holds(Some(token))) {
            let pause = MINUTE.min(SECOND << page.tries.min(6));
            page.tries = page.tries.saturating_add(1);
            page.ask_at = (!refused || page.tries < MOST_REFUSALS).then_some(now + pause);
        }
    }

    /// A page that stands by an older session must not pull the profile back to it.
    pub fn note_new_session(&mut self, token: &Secret, ours: Ours<'_>) {
        for page in self.pages.iter_mut().filter(|it| !it.holds(Some(token))) {
            page.renewed = false;
            if page.is_of_session(ours) {
                page.ask_at = None;
            }
        }
    }

    /// Notes the token as one that a page has, or is about to be given.
    pub fn remember(&self, token: &Secret, user_id: Option<&String>, record: &mut BrowserRecord) {
        let ours = Ours {
            token: Some(token),
            user_id,
            record,
        };
        if self.has_session(ours) {
            record.remember(token);
        }
    }

    pub fn swaps(&self, live: &Secret, record: &BrowserRecord) -> Vec<Swap> {
        let behind = (self.pages.iter()).filter(|it| record.knows(it) && !it.holds(Some(live)));
        let swap = |page: &WatchedPage| {
            Some(Swap::new(
                page.seen.id,
                page.seen.token.clone()?,
                live.clone(),
            ))
        };
        behind.filter_map(swap).collect()
    }

    pub fn sharing(&self, ours: Ours<'_>) -> Sharing {
        let is_strangers =
            |page: &WatchedPage| page.seen.token.is_some() && !page.is_same_user(ours);
        match ours.token {
            Some(_) if self.has_session(ours) => Sharing::WithPage,
            _ if self.pages.iter().any(is_strangers) => Sharing::AnotherUser,
            Some(_) => Sharing::Alone,
            None => Sharing::AwaitsSignIn,
        }
    }
}
