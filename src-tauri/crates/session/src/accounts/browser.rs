//! One profile's pages in the user's browsers: which token to take from them, and which to give.

use roomkey_protocol::internal::{Secret, Sharing, Swap};

use super::browser_record::BrowserRecord;
use super::identity::fingerprint;
use crate::event::Ticket;
use crate::time::{MINUTE, Millis, Now, SECOND};

/// A token from before a one-time code may become valid, for as long as a person takes over it.
const MOST_REFUSALS: u32 = 10;

/// An open page, and the tokens that it has.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenPage {
    pub id: u64,
    pub origin: String,
    /// The one in its storage.
    pub token: Option<Secret>,
    /// That token's `sub`, which is worth nothing until the server has accepted the token.
    pub user_id: Option<String>,
    /// Those that its calls carry. They can be replaced, but none is ever taken from a call.
    #[doc(hidden)]
    pub sent: Vec<Secret>,
    /// How often it has had reason to think that a token has ended.
    #[doc(hidden)]
    pub doubts: u32,
}

impl OpenPage {
    pub fn new(id: u64, origin: String, token: Option<Secret>, user_id: Option<String>) -> Self {
        Self {
            id,
            origin,
            token,
            user_id,
            sent: Vec::new(),
            doubts: 0,
        }
    }
}

struct WatchedPage {
    seen: OpenPage,
    print: Option<String>,
    sent_prints: Vec<String>,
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
    /// A page has let go of it, or thinks that it has ended.
    pub doubted: bool,
    /// A page erased a token of this session, even if the session is lost.
    pub erased: bool,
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
}

impl WatchedPage {
    fn holds(&self, token: Option<&Secret>) -> bool {
        token.is_some() && self.seen.token.as_ref() == token
    }

    fn is_known(&self, ours: Ours<'_>) -> bool {
        self.print.as_ref().is_some_and(|it| ours.record.knows(it))
    }

    /// Whether its stored token is one of this session's.
    fn is_of_session(&self, ours: Ours<'_>) -> bool {
        self.holds(ours.token) || self.is_known(ours)
    }

    /// The tokens, stored or sent, for which it is to be given the live one.
    fn earlier_tokens<'a>(&'a self, ours: Ours<'a>) -> impl Iterator<Item = &'a Secret> {
        let stored = self.seen.token.iter().zip(&self.print);
        let sent = self.seen.sent.iter().zip(&self.sent_prints);
        let is_admitted = ours.record.admits(self.seen.id);
        stored
            .chain(sent.filter(|(token, _)| !self.holds(Some(token))))
            .filter(move |(token, print)| {
                is_admitted && ours.record.knows(print) && Some(*token) != ours.token
            })
            .map(|(token, _)| token)
    }

    /// Whether it has the live token, or is about to be given it.
    fn uses_session(&self, ours: Ours<'_>) -> bool {
        self.holds(ours.token)
            || ours.token.is_some_and(|it| self.seen.sent.contains(it))
            || self.earlier_tokens(ours).next().is_some()
    }

    fn is_same_user(&self, ours: Ours<'_>) -> bool {
        ours.user_id.is_some() && self.seen.user_id.as_ref() == ours.user_id
    }

    /// When to ask about its token. Another user's token is never sent anywhere.
    fn ask_at(&self, ours: Ours<'_>) -> Option<Millis> {
        // A page may have kept alive a session that we have lost.
        let is_lost = ours.token.is_none() && !ours.record.is_erased();
        let is_wanted = self.is_same_user(ours) && (is_lost || !self.is_of_session(ours));
        self.ask_at.filter(|_| is_wanted)
    }
}

impl Browser {
    /// `seen` has the pages of the profile's origin alone.
    pub fn see(&mut self, now: Millis, seen: Vec<OpenPage>, ours: Ours<'_>) -> Signs {
        let (mut before, mut signs) = (std::mem::take(&mut self.pages), Signs::default());
        let print = |token: &Secret| fingerprint(token.expose());
        for seen in seen {
            let old = before.iter().position(|it| it.seen.id == seen.id);
            let old = old.map(|at| before.swap_remove(at));
            signs.doubted |= seen.doubts > old.as_ref().map_or(0, |it| it.seen.doubts);
            let old = match old {
                Some(mut old) if old.seen.token == seen.token => {
                    if old.seen.sent != seen.sent {
                        old.sent_prints = seen.sent.iter().map(print).collect();
                    }
                    self.pages.push(WatchedPage { seen, ..old });
                    continue;
                }
                old => old,
            };
            let page = WatchedPage {
                print: seen.token.as_ref().map(print),
                sent_prints: seen.sent.iter().map(print).collect(),
                renewed: old.as_ref().is_some_and(|old| old.is_of_session(ours)),
                tries: 0,
                ask_at: Some(now),
                seen,
            };
            signs.erased |= page.renewed && page.seen.token.is_none();
            signs.replaced |= page.ask_at(ours).is_some();
            signs.doubted |= old.is_some_and(|old| old.holds(ours.token));
            self.pages.push(page);
        }
        signs
    }

    /// A question that is out stays, or its answer would pass for a session that nobody wants.
    pub fn forget_pages(&mut self) {
        self.pages.clear();
        self.question.take_if(|it| it.ticket.is_none());
    }

    pub fn page_ids(&self) -> Vec<u64> {
        self.pages.iter().map(|page| page.seen.id).collect()
    }

    pub fn stores(&self, token: Option<&Secret>) -> bool {
        self.pages.iter().any(|page| page.holds(token))
    }

    pub fn has_session(&self, ours: Ours<'_>) -> bool {
        self.pages.iter().any(|page| page.uses_session(ours))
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
            renewed: holders().any(|it| it.is_known(ours) || (it.renewed && ours.token.is_some())),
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

    pub fn swaps(&self, ours: Ours<'_>) -> Vec<Swap> {
        let mut swaps = Vec::new();
        for (page, live) in self.pages.iter().zip(ours.token.into_iter().cycle()) {
            let swap = |earlier: &Secret| Swap::new(page.seen.id, earlier.clone(), live.clone());
            swaps.extend(page.earlier_tokens(ours).map(swap));
        }
        swaps
    }

    pub fn sharing(&self, ours: Ours<'_>) -> Sharing {
        let is_strangers =
            |page: &WatchedPage| page.seen.token.is_some() && !page.is_same_user(ours);
        let stores_it = |page: &WatchedPage| page.is_of_session(ours) && page.uses_session(ours);
        match ours.token {
            Some(_) if self.pages.iter().any(stores_it) => Sharing::WithPage,
            _ if self.pages.iter().any(is_strangers) => Sharing::AnotherUser,
            Some(_) if self.pages.is_empty() && !ours.record.is_erased() => Sharing::Alone,
            Some(_) => Sharing::ScriptsOnly,
            None => Sharing::AwaitsSignIn,
        }
    }
}
