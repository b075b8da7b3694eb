//! Watches one profile's tokens, promises, waits and notifications.

use std::mem::discriminant;

use roomkey_protocol::internal::{Delivery, Failure};
use roomkey_session::internal::{COPY_PATIENCE, GATEWAY_HOLD, Millis, News, Reply, Want};

use super::findings::{Findings, Lapse, Violation};
use super::promises::Promises;
use crate::callers::{Asker, Callers, Way};
use crate::network::{Errand, Sending};
use crate::server::{Server, Switches, TokenId, token_id};
use crate::{HOUR, SECOND};

#[derive(Default)]
pub struct TokenReferee {
    /// The newest token that the profile has taken.
    pub token: Option<TokenId>,
    /// The token that its last refresh replaced.
    replaced: Option<TokenId>,
    pub paused: bool,
    /// Roomkey was told that the page had signed out of its session.
    pub saw_page_sign_out: bool,
    /// The page that was open when Roomkey was told that its token had been erased.
    pub erased_in: Option<u64>,
    /// When that page's time is up: after one token's life, by this computer's clock.
    witness_until: Millis,
    /// The token that the browser had when the profile was told to stop sharing.
    pub left_to_browser: Option<TokenId>,
    /// The true time up to which a person has allowed changes.
    pub lifted_until: Option<Millis>,
    /// A kill lost what Roomkey knew of the browser's tokens.
    forgot_browser: bool,
    pub promises: Promises,
    refused: bool,
    /// Nothing has gone wrong since the token was asked for, so the rules know its age.
    calm: bool,
    /// When the last request was sent, unless something has gone wrong since.
    calm_request: Option<Millis>,
    /// The clock was set back while no keeper ran, and the server has not been heard since.
    blind: bool,
    last_failure: Millis,
    /// When the server last gave or confirmed the token.
    vouched: Millis,
    retry_after: Millis,
    had_last_try: bool,
    news_since_recovery: Vec<News>,
    forgot_news: bool,
}

impl TokenReferee {
    pub fn disturb(&mut self) {
        (self.calm, self.calm_request) = (false, None);
    }

    /// A request that has had its time is one more failure, and the newest word on waiting.
    pub fn overdue(&mut self, now: Millis) {
        self.last_failure = now;
        self.promises.refresh_ended(true);
        self.disturb();
        self.retry_after = 0;
    }

    pub fn killed(&mut self, clock_set_back: bool, files_are_behind: bool) {
        (self.calm, self.retry_after, self.had_last_try) = (false, 0, false);
        self.blind |= clock_set_back;
        self.lifted_until = None;
        self.promises.killed();
        if files_are_behind {
            self.promises.clear();
            // What it last told is forgotten, so any one notification may come next.
            self.news_since_recovery.clear();
            (self.forgot_news, self.saw_page_sign_out) = (true, false);
            (self.erased_in, self.left_to_browser, self.forgot_browser) = (None, None, true);
        }
    }

    pub fn clock_set(&mut self, by: Millis) {
        self.witness_until -= by.max(0);
    }

    pub fn signing_out(&mut self) {
        self.promises.clear();
    }

    /// A refresh may come between what a page does with a token and the report of it.
    pub fn is_or_was_just(&self, token: Option<TokenId>) -> bool {
        token.is_some() && [self.token, self.replaced].contains(&token)
    }

    pub fn page_erased_token(&mut self, page: u64, signed_out: bool, until: Millis) {
        if self.erased_in.is_none() {
            (self.erased_in, self.witness_until) = (Some(page), until);
        }
        self.saw_page_sign_out |= signed_out;
        if signed_out {
            self.signing_out();
        }
    }

    pub fn stopped_sharing(&mut self, in_browser: Option<TokenId>) {
        self.signing_out();
        self.left_to_browser = in_browser.filter(|it| self.token == Some(*it));
    }

    /// The token that this page must be given for an earlier one of its session.
    pub fn token_owed_to(&self, page: u64, now: Millis) -> Option<TokenId> {
        let is_witness = |it| it == page && now < self.witness_until;
        let is_owed = !self.forgot_browser && self.erased_in.is_none_or(is_witness);
        self.token.filter(|_| is_owed && !self.refused)
    }

    /// Whether the rules can know the token's age, and that no refresh of it is under way.
    pub fn is_calm(&self) -> bool {
        self.calm
    }

    pub fn handed_out(
        &mut self,
        caller: &Asker,
        (token, until): (TokenId, Millis),
        server: &Server,
        life: Millis,
        findings: &mut Findings,
    ) {
        let (want, now, issued) = (caller.want, findings.now, &server.tokens[token]);
        if want == Want::Refresh {
            return;
        }
        findings.tally.hand_outs += 1;
        let killed = issued.ended_by_roomkey && now >= issued.ends;
        let could_know = killed || self.refused || (now >= issued.expires && !self.blind);
        findings.require(!could_know, Violation::DeadTokenHandedOut);
        findings.require(
            until <= issued.expires || self.blind,
            Violation::PromiseOutlastsToken,
        );
        let until = until.min(issued.expires);
        match want {
            _ if self.blind => return self.promises.clear(),
            Want::Call | Want::Refresh => return,
            Want::Token => {
                // `iat` is rounded down.
                let limit = self
                    .promises
                    .longest_asked_for()
                    .max(issued.expires + SECOND - life / 4);
                findings.expect(
                    until <= limit.max(now) || !self.calm || self.paused,
                    Lapse::MarginUsedUp,
                );
            }
            Want::Copy => {
                let is_vouched_for = caller.asked_at - self.vouched <= SECOND;
                let has_waited = now - caller.asked_at >= COPY_PATIENCE;
                // Near the deadline, the refresh comes first.
                let must_check = caller.way == Way::CheckedCopy && issued.expires - now > life / 2;
                findings.expect(
                    !must_check || is_vouched_for || has_waited || !self.calm,
                    Lapse::CopyNotChecked,
                );
            }
            Want::AtLeast(asked) => {
                findings.require(until - now >= asked, Violation::PromiseShorterThanAsked);
            }
        }
        self.promises.add(caller, until);
    }

    pub fn passed_guard(&self, want: Want, is_guarded: bool, findings: &mut Findings) {
        let is_script = matches!(want, Want::Token | Want::AtLeast(_));
        let is_open = !is_guarded || self.lifted_until.is_some_and(|end| findings.now < end);
        findings.expect(is_open || !is_script, Lapse::TokenPastTheGuard);
    }

    pub fn refused(&self, caller: &Asker, failure: &Failure, findings: &mut Findings) {
        let untried = self.last_failure < caller.asked_at && failure.code.is_outage();
        findings.expect(
            caller.want != Want::Refresh || !untried,
            Lapse::RefreshRefusedUntried,
        );
    }

    /// A caller is told to wait until then for others who have the token.
    pub fn told_to_wait(&self, until: Millis, callers: &Callers, findings: &mut Findings) {
        let is_slow = self.token.is_some_and(|token| callers.has_slow_call(token));
        let is_promised = self.promises.may_be_kept_until(until - SECOND);
        findings.expect(
            is_promised || is_slow || !self.calm,
            Lapse::WaitForAnEndedProgram,
        );
    }

    pub fn sending(
        &mut self,
        sending: &Sending,
        callers: &Callers,
        server: &Server,
        findings: &mut Findings,
    ) {
        let now = findings.now;
        self.calm_request = Some(now);
        let demanded = callers.wants_of(sending.profile).contains(&Want::Refresh);
        let by_user = sending.by_user || matches!(sending.errand, Errand::LogOut(_)) || demanded;
        // A page that has a new token shows that the server is taking requests.
        if !by_user && now < self.retry_after && !matches!(sending.errand, Errand::Follow(_)) {
            let has_token = matches!(sending.errand, Errand::Refresh { .. } | Errand::Check(_));
            findings.require(
                has_token && !self.had_last_try,
                Violation::RetryAfterIgnored,
            );
            self.had_last_try = true;
        }
        let copy_waits = callers.wants_of(sending.profile).contains(&Want::Copy);
        let token_lives = self.token.is_some_and(|token| server.is_live(token, now));
        let breaks_promise = token_lives && self.promises.bind(now, copy_waits);
        match sending.errand {
            Errand::Refresh {
                token, may_wait, ..
            } => {
                findings.tally.refreshes += 1;
                findings.require(!breaks_promise || demanded, Violation::PromiseBroken);
                self.promises.refresh_sent();
                let again = may_wait > GATEWAY_HOLD && callers.has_slow_call(token);
                findings.expect(!again, Lapse::HeldAgainForTheSameCall);
            }
            Errand::SignIn(_) if !sending.by_user => {
                findings.require(!breaks_promise, Violation::PromiseBroken);
            }
            _ => {}
        }
    }

    /// The server has just acted on a request, which may be another profile's.
    pub fn acted(
        &self,
        sending: &Sending,
        callers: &Callers,
        server: &Server,
        switches: &Switches,
        findings: &mut Findings,
    ) {
        let now = findings.now;
        let Some(token) = self.token.filter(|token| server.tokens[*token].ends == now) else {
            return;
        };
        let on_its_own = match sending.errand {
            Errand::Refresh { token: old, .. } => old == token,
            // A server that ends sessions although it allows several cannot be foreseen.
            Errand::SignIn(_) => !sending.by_user && !switches.multi_session,
            _ => false,
        };
        if on_its_own && server.tokens[token].ended_by_roomkey {
            let copy_waits = callers.wants_of(sending.profile).contains(&Want::Copy);
            findings.require(
                !self.promises.bind(now, copy_waits),
                Violation::PromiseBroken,
            );
            let brief = GATEWAY_HOLD.min(switches.life / 40);
            let mut killed = callers.calls.iter().filter(|call| call.token == token);
            let spared = killed.all(|call| call.ends - call.began > brief || call.ends <= now);
            let is_refresh = matches!(sending.errand, Errand::Refresh { .. });
            findings.expect(spared || !is_refresh, Lapse::CallKilledByRefresh);
        }
    }

    /// `taken` says that the rules took the reply as news of their token.
    pub fn heard(
        &mut self,
        sending: &Sending,
        reply: &Reply,
        taken: bool,
        findings: &mut Findings,
    ) {
        let by_user = sending.by_user || matches!(sending.errand, Errand::LogOut(_));
        if matches!(sending.errand, Errand::Refresh { .. }) && sending.token() == self.token {
            let did_nothing = match reply {
                Reply::Outage { delivery, .. } => *delivery != Delivery::Unknown,
                other => matches!(other, Reply::HeldBack),
            };
            self.promises.refresh_ended(!did_nothing);
        }
        match (reply, &sending.errand) {
            (Reply::Granted(granted), _) if taken => {
                let is_recent = |sent| findings.now - sent < granted.life.whole() / 10;
                let told = std::mem::take(&mut self.news_since_recovery);
                let by_user = by_user || matches!(sending.errand, Errand::Follow(_));
                let is_refresh = matches!(sending.errand, Errand::Refresh { .. });
                let token = Some(token_id(&granted.token));
                let is_same_session = is_refresh || token == self.token;
                *self = Self {
                    token,
                    replaced: self.token.filter(|_| is_refresh),
                    paused: self.paused,
                    vouched: findings.now,
                    lifted_until: self.lifted_until,
                    calm: self.calm_request.is_some_and(is_recent),
                    news_since_recovery: if by_user { Vec::new() } else { told },
                    forgot_news: self.forgot_news && !by_user,
                    erased_in: self.erased_in.filter(|_| is_same_session),
                    witness_until: self.witness_until,
                    left_to_browser: self.left_to_browser.filter(|_| is_refresh),
                    forgot_browser: self.forgot_browser && !sending.by_user,
                    ..Self::default()
                };
            }
            (Reply::Confirmed { .. }, Errand::Check(_)) => {
                (self.blind, self.retry_after, self.vouched) = (false, 0, findings.now)
            }
            (Reply::Confirmed { .. }, Errand::Probe) => self.retry_after = 0,
            (Reply::Refused(_), Errand::Refresh { token, .. } | Errand::Check(token)) => {
                self.refused |= self.token == Some(*token);
                self.retry_after = 0;
            }
            (Reply::Outage { retry_after, .. }, _) => {
                findings.tally.failed_requests += 1;
                self.last_failure = findings.now;
                self.calm = false;
                let follows = matches!(sending.errand, Errand::Follow(_));
                if !by_user && !follows && sending.token().is_none_or(|it| Some(it) == self.token) {
                    self.retry_after = findings.now + retry_after.unwrap_or(0).min(HOUR);
                }
            }
            _ => self.calm = false,
        }
    }

    /// The most that the user may hear is: failing, lost, given up, and then one recovery.
    pub fn told(&mut self, news: &News, findings: &mut Findings) {
        let told = &mut self.news_since_recovery;
        let alike = told
            .iter()
            .filter(|old| discriminant(*old) == discriminant(news));
        let fine = match news {
            News::Failing(_) => told.is_empty(),
            News::Lost(..) => alike.count() < 2,
            News::Recovered => !told.is_empty(),
            News::SignedOutInBrowser => alike.count() == 0,
            // It comes only after a page has erased the token, which the stories count.
            News::KeptForScripts => return,
        };
        let excused = std::mem::take(&mut self.forgot_news);
        findings.require(fine || excused, Violation::NotificationStorm);
        match news {
            News::Recovered => told.clear(),
            _ => told.push(news.clone()),
        }
    }
}
