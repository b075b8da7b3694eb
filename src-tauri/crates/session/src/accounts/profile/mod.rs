//! One profile: its session, its token and its saved secret.

mod company;
mod following;
mod parting;

use std::sync::Arc;

use fastrand::Rng;
use roomkey_protocol::internal::{
    Api, CompanyPolicy, Credentials, Failure, Handout, Managed, Method, Profile, Route, Secret,
    Sharing, Slot, UnixMs,
};

use super::browser::Browser;
use super::effects::{Effects, Request};
use super::identity::account_of;
use super::keyring::KeyringSecrets;
use super::orders::{Orders, QueuedOrder};
use super::reply::Granted;
use super::saved::Saved;
use super::sign_in::{ByUser, SignIn, SignInOrder};
use super::stored::{SessionFile, Stored};
use super::words;
use crate::callers::Asked;
use crate::event::{Attempt, Call, Effect, Policy, Ticket};
use crate::guard::{Guard, Use};
use crate::record::Record;
use crate::schedule;
use crate::session::Session;
use crate::standing::{STRIKE_LIMIT, Standing, Twins};
use crate::time::{Millis, Now};
use crate::view::View;
use parting::Parting;

/// How a profile stands, for showing it and for letting gateway calls through.
pub struct Status<'a> {
    pub profile: &'a Profile,
    pub account: &'a str,
    pub route: &'a Route,
    pub view: View,
    pub api: Option<Api>,
    /// The token, while it is worth keeping.
    pub token: Option<&'a Secret>,
    /// The steady time up to which calls may use the token without asking.
    pub open_to_calls_until: Option<Millis>,
    /// It is set only for a profile that shares the browser's session.
    pub sharing: Option<Sharing>,
    pub saved_method: Option<Method>,
    pub user_id: Option<&'a str>,
    pub changes_allowed_until: Option<UnixMs>,
}

pub(super) struct ProfileState<C> {
    pub session: Session<C>,
    pub orders: Orders,
    pub guard: Guard,
    /// Callers whom the guard has turned away, and who have yet to be told.
    turned_away: Vec<(C, Failure)>,
    profile: Profile,
    check_every: Option<Millis>,
    company: Arc<CompanyPolicy>,
    route: Route,
    token: Option<Secret>,
    stored: Stored,
    /// The server rejected the saved secret. The state file says so too, in case the keyring's list
    /// of failed secrets missed it.
    saved_rejected: bool,
    /// False until the keyring has been read or has failed. The session is a forecast until then.
    started: bool,
    /// Tokens that nobody is to use, each with the way to its server.
    to_end: Vec<(Route, Secret)>,
    browser: Browser,
    parting: Parting,
    /// Another profile of the account follows the browser, and only one can.
    twin_shares: bool,
}

impl<C: Clone> ProfileState<C> {
    pub fn new(
        now: Now,
        profile: Profile,
        check_every: Option<Millis>,
        company: Arc<CompanyPolicy>,
        file: Result<Option<SessionFile>, Failure>,
    ) -> Self {
        let stored = Stored::new(account_of(&profile), file);
        let policy = Policy {
            auto_sign_in: profile.auto_sign_in,
            check_every,
            has_secret: false,
        };
        let mut state = Self {
            guard: Guard::default(),
            turned_away: Vec::new(),
            session: session_from(now, policy, 0, &stored, true),
            route: route_to(&profile, None),
            saved_rejected: stored.record().is_some_and(|it| it.standing().rejected),
            profile,
            check_every,
            company,
            token: None,
            stored,
            started: false,
            orders: Orders::default(),
            to_end: Vec::new(),
            browser: Browser::default(),
            parting: Parting::default(),
            twin_shares: false,
        };
        state.set_guard();
        state
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub fn stored(&self) -> &Stored {
        &self.stored
    }

    pub fn is_started(&self) -> bool {
        self.started
    }

    pub fn has_token(&self, token: &Secret) -> bool {
        self.token.as_ref() == Some(token)
    }

    /// The same user of the same server, however the name is spelled.
    pub fn is_twin_of(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.stored, &other.stored);
        let same_name = ours.account() == theirs.account() && !self.profile.user.is_empty();
        let same_id = || ours.user_id.is_some() && ours.user_id == theirs.user_id;
        same_name || (same_id() && self.profile.url == other.profile.url)
    }

    /// Whether it has been closed, and has nothing left to wait for.
    pub fn is_finished(&self) -> bool {
        let session = self.session.situation();
        session.closing && !session.is_busy() && !self.is_handing_over()
    }

    pub fn note_twin_sign_in(&mut self) {
        self.session.note_twin_sign_in();
        self.stored.doubt_unread_token();
        if let Some(question) = &mut self.browser.question {
            question.twin_signed_in = true;
        }
    }

    pub fn status(&self) -> Status<'_> {
        let session = self.session.situation();
        let mut view = View::of(&session);
        view.problem = view.problem.map(|it| self.stored.blame_keyring(it));
        Status {
            profile: &self.profile,
            account: self.stored.account(),
            route: &self.route,
            view,
            api: self.stored.api,
            token: self.token.as_ref().filter(|_| session.holds_token()),
            open_to_calls_until: session.open_to_calls_until(),
            sharing: self.sharing(),
            user_id: self.stored.user_id.as_deref(),
            saved_method: self.usable_secret().map(|saved| saved.method),
            changes_allowed_until: self.guard.lifted_until().map(|end| end.wall),
        }
    }

    pub fn judge(&self, wanted: Use, read_only: bool) -> Result<(), Failure> {
        self.reach()?;
        wanted.judge(read_only, self.guard, &self.profile.name)
    }

    pub fn ask(&mut self, now: Now, who: C, asked: Asked) {
        match self.judge(Use::Token, false) {
            Err(failure) if asked.is_script() || self.reach().is_err() => {
                self.turned_away.push((who, failure))
            }
            _ => self.session.ask(now, who, asked),
        }
    }

    /// A script that began to wait while changes were allowed gets no token once they are not.
    pub fn keep_guard(&mut self, now: Now) {
        self.guard.see_clocks(now);
        if self.guard.is_closed() {
            for who in self.session.take_scripts() {
                let refusal = self.judge(Use::Token, false).err();
                self.turned_away.extend(refusal.map(|it| (who, it)));
            }
        }
    }

    pub fn read_keyring(&mut self, now: Now, secrets: KeyringSecrets, seeds: &mut Rng) {
        self.stored.read_keyring(secrets);
        if !self.started {
            self.start(now, seeds);
        }
        self.take_token_back(now, seeds);
        self.follow_route();
    }

    /// Takes up a token that the keyring could not give at first, once no sign-in is under way.
    pub fn take_token_back(&mut self, now: Now, seeds: &mut Rng) {
        if self.stored.token_may_be_back() && self.session.situation().flights.call().is_none() {
            self.start(now, seeds);
        }
    }

    fn start(&mut self, now: Now, seeds: &mut Rng) {
        self.token = self.stored.recall_token();
        let (seed, has_token) = (seeds.u64(..), self.token.is_some());
        let recalled = session_from(now, self.policy(), seed, &self.stored, has_token);
        let replaced = std::mem::replace(&mut self.session, recalled);
        self.session.take_over_from(replaced);
        self.started = true;
        self.follow_pages(now, self.twin_shares);
    }

    pub fn configure(&mut self, profile: Profile, check_every: Option<Millis>) {
        (self.profile, self.check_every) = (profile, check_every);
        self.set_guard();
        self.session.set_closing(false);
        self.follow_route();
    }

    /// Takes a change of the way to the server that the user made through Roomkey.
    pub fn set_connection(&mut self, edited: &Profile, proxy_password: Option<Secret>) {
        let password = self.proxy_password_for(edited, proxy_password);
        let another_proxy = edited.connection.proxy != self.profile.connection.proxy;
        if another_proxy || password.as_ref() != self.stored.proxy_password() {
            self.stored.keep(Slot::ProxyPassword, password);
        }
        self.profile.connection.clone_from(&edited.connection);
        self.follow_route();
    }

    /// The way that a sign-in would take.
    pub fn route_for(&self, order: &SignInOrder) -> Route {
        let password = self.proxy_password_for(&order.profile, order.proxy_password.clone());
        route_to(&order.profile, password)
    }

    /// A saved proxy password is never sent to another proxy. An empty one clears it.
    fn proxy_password_for(&self, edited: &Profile, typed: Option<Secret>) -> Option<Secret> {
        let same_proxy = edited.connection.proxy == self.profile.connection.proxy;
        let kept = self.stored.proxy_password().filter(|_| same_proxy);
        typed
            .or(kept.cloned())
            .filter(|password| !password.expose().is_empty())
    }

    fn follow_route(&mut self) {
        let route = route_to(&self.profile, self.stored.proxy_password().cloned());
        if route != self.route {
            self.route = route;
            self.session.retry_soon();
        }
    }

    fn policy(&self) -> Policy {
        Policy {
            auto_sign_in: self.profile.auto_sign_in,
            check_every: self.check_every,
            // An automatic sign-in would end a token that is about to be taken back.
            has_secret: self.usable_secret().is_some() && !self.stored.token_may_be_back(),
        }
    }

    /// Tells the session how its account stands. Returns whether that is news to it.
    pub fn learn(&mut self, mut standing: Standing, twins: Option<Twins>) -> bool {
        self.saved_rejected |= standing.rejected;
        standing.rejected = self.saved_rejected;
        if self.stored.is_unreadable() {
            standing.strikes = standing.strikes.max(STRIKE_LIMIT);
        }
        self.session.learn(standing, self.policy(), twins)
    }

    /// The saved secret has worked for another profile.
    pub fn clear_rejection(&mut self) {
        self.saved_rejected = false;
        self.session.forget_rejection();
    }

    pub fn saved_is_rejected(&self) -> bool {
        self.saved_rejected
    }

    pub fn close(&mut self, now: Now) {
        self.session.set_closing(true);
        self.orders.drop_waiting();
        self.session.drop_callers(now, |_| true);
    }

    /// Begins the user's next order if the last is done. Returns it if it is a sign-in.
    pub fn begin_order(&mut self, now: Now) -> Option<SignIn> {
        while self.started && self.session.situation().order.is_none() {
            if self.orders.end_sign_out() {
                self.token = None;
            }
            match self.orders.take_next()? {
                (ticket, QueuedOrder::SignOut) => self.begin_sign_out(now, ticket),
                (ticket, QueuedOrder::SignIn(order)) => {
                    match self.prepare_sign_in(now, ticket, *order) {
                        Ok(sign_in) => return Some(sign_in),
                        Err(failure) => self.orders.end_sign_in(ticket, Err(failure)),
                    }
                }
            }
        }
        None
    }

    fn begin_sign_out(&mut self, now: Now, ticket: Ticket) {
        self.orders
            .begin_sign_out(ticket, !self.stored.awaits_keyring());
        self.stored.claim(account_of(&self.profile));
        self.stored.save_secret(None, false);
        self.stored.keep(Slot::Token, None);
        self.stored.browser = Default::default();
        self.saved_rejected = false;
        self.session.sign_out(now);
    }

    fn prepare_sign_in(
        &mut self,
        now: Now,
        ticket: Ticket,
        order: SignInOrder,
    ) -> Result<SignIn, Failure> {
        let route = self.route_for(&order);
        let (mut profile, mut remember) = (order.profile, order.remember);
        let same_account = account_of(&profile) == self.stored.account();
        let saved = self.stored.saved().filter(|_| same_account);
        let uses_saved = order.secret.is_none();
        self.company.leaves_free(Managed::Server, &profile.url)?;
        if remember && profile.method == Method::Password {
            (self.company).leaves_free(Managed::SavedPasswords, &profile.url)?;
        }
        let secret = match (order.secret, saved.filter(|it| self.may_use(it))) {
            (Some(token), _) if same_account && profile.method == Method::Browser => {
                self.newest_for(token)
            }
            (Some(secret), _) => secret,
            (None, None) => return Err(words::nothing_saved()),
            (None, Some(saved)) => {
                (profile.method, remember) = (saved.method, true);
                saved.secret.clone()
            }
        };
        let credentials = Credentials {
            user: profile.user.clone(),
            method: profile.method,
            secret,
            mfa_code: order.mfa_code,
            multi_session: None,
        };
        let has_code = credentials.mfa_code.is_some();
        let attempt = match saved {
            _ if !same_account || profile.method.takes_token() => Attempt::Unrelated,
            Some(saved) if saved.is_in(&credentials) && !has_code => Attempt::Saved,
            _ => Attempt::Typed,
        };
        let api = self.stored.api.filter(|_| profile.url == self.profile.url);
        // Sent later without its one-time code, the secret would only count as a failure.
        let remember = remember && !has_code && !profile.method.takes_token();
        if uses_saved && self.profile.method == Method::Browser {
            profile.method = Method::Browser;
        }
        let mut sign_in = SignIn::new(&profile, route, api, credentials);
        sign_in.by_user = Some(ByUser {
            order: ticket,
            attempt,
            uses_saved,
            remember,
            retry: order.retry,
            profile,
        });
        self.session.sign_in(now, attempt);
        Ok(sign_in)
    }

    /// The sign-in that the session has asked for by itself.
    pub fn automatic_sign_in(&self) -> Option<SignIn> {
        let saved = self.usable_secret()?;
        let credentials = Credentials {
            user: self.profile.user.clone(),
            method: saved.method,
            secret: saved.secret.clone(),
            mfa_code: None,
            multi_session: None,
        };
        let (route, api) = (self.route.clone(), self.stored.api);
        Some(SignIn::new(&self.profile, route, api, credentials))
    }

    /// The user's sign-in worked: its account, route and secret are now the profile's.
    pub fn adopt(&mut self, sign_in: &SignIn, by_user: &ByUser, user: String, new_stamp: &str) {
        let profile = Profile {
            user,
            guard: self.profile.guard,
            ..by_user.profile.clone()
        };
        let (account, credentials) = (account_of(&profile), &sign_in.credentials);
        let same_account = account == self.stored.account();
        let old = self.stored.saved().filter(|_| same_account).cloned();
        let spare_unread = same_account && !(self.saved_rejected && by_user.remember);
        let keep = match old {
            Some(old) if by_user.remember && old.is_in(credentials) => {
                self.saved_rejected = false;
                Some(old)
            }
            _ if by_user.remember => {
                self.saved_rejected = false;
                let (method, secret) = (credentials.method, credentials.secret.clone());
                Some(Saved::new(&account, new_stamp, method, secret))
            }
            // Policy deletes nothing, and the user had no way to say that it should stay.
            Some(old) if !self.may_use(&old) => Some(old),
            // An API key cannot be looked up again, so signing in another way leaves it be.
            old => old.filter(|old| old.method != credentials.method),
        };
        let is_pasted = credentials.method.takes_token();
        if let Some(old) = self.token.clone()
            && self.session.situation().holds_token()
            && !same_account
            && !is_pasted
        {
            self.to_end.push((self.route.clone(), old));
        }
        // A pasted token proves nothing of the secret that a lost file may have warned of.
        self.saved_rejected |= is_pasted && self.stored.is_unreadable();
        let unread = !self.stored.keyring_is_read();
        self.saved_rejected &= same_account && (keep.is_some() || unread);
        self.stored.claim(account);
        self.stored.save_secret(keep, spare_unread);
        if sign_in.route.proxy_password.as_ref() != self.stored.proxy_password() {
            self.stored
                .keep(Slot::ProxyPassword, sign_in.route.proxy_password.clone());
        }
        self.stored.user_id = None;
        if credentials.method == Method::Browser {
            self.stored.browser.remember(&credentials.secret);
        } else if profile.method != Method::Browser {
            self.stored.browser = Default::default();
        }
        (self.profile, self.route) = (profile, sign_in.route.clone());
        self.set_guard();
        self.orders
            .end_sign_in(by_user.order, Ok(self.profile.clone()));
    }

    pub fn take_token(&mut self, granted: &Granted) {
        self.token = Some(granted.token.clone());
        self.stored.api = granted.api.or(self.stored.api);
        if granted.user_id.is_some() {
            self.stored.user_id.clone_from(&granted.user_id);
        }
    }

    /// A refresh that nobody listened for any more has brought a token.
    pub fn discard_token(&mut self, now: Now, token: Secret, from: &Route) {
        if self.session.situation().is_signed_out() {
            self.end_session(token, from);
        } else if self.started {
            // It may have replaced ours, on a server that had just given us one for the same token.
            self.session.suspect(now);
        }
    }

    /// Has the server end a session that no profile is to have.
    pub fn end_session(&mut self, token: Secret, from: &Route) {
        self.to_end.push((from.clone(), token));
    }

    pub fn store(&mut self, effects: &mut impl Effects<C>) {
        let id = &self.profile.id;
        let session = self.session.situation();
        // Once the clock has been set back, the record makes an expired token look young.
        if session.token_may_change() || session.clock.was_set_back() {
            self.stored.doubt_unread_token();
        }
        if self.started {
            let token = self
                .token
                .as_ref()
                .filter(|_| self.session.situation().holds_token());
            let write = |file: &SessionFile, durable| effects.write_session(id, file, durable);
            self.stored.store(self.session.record(), token, write);
        }
        for (slot, value) in self.stored.take_keyring_changes() {
            effects.keep(id, slot, value);
        }
    }

    /// Passes on all that the session has decided, but for sign-ins, which take turns.
    pub fn act(&mut self, tickets: &mut Ticket, effects: &mut impl Effects<C>) {
        let id = &self.profile.id;
        for (caller, failure) in self.turned_away.drain(..) {
            effects.answer(id, caller, Err(failure), &self.route);
        }
        while let Some(effect) = self.session.next_effect() {
            match effect {
                Effect::Answer(caller, answer) => {
                    let handout = answer.and_then(|promise| {
                        Ok(Handout {
                            profile: self.profile.name.clone(),
                            url: self.profile.url.clone(),
                            token: self.token.clone().ok_or_else(crate::words::signed_out)?,
                            good_until: promise.good_until,
                            expires_at: promise.expires_at,
                        })
                    });
                    let handout = handout.map_err(|it| self.stored.blame_keyring(it));
                    effects.answer(id, caller, handout, &self.route);
                }
                Effect::Waiting(caller, wait) => effects.explain_wait(caller, wait),
                // The keyring has a notice of its own, and the session may yet come back with it.
                Effect::Notify(_) if self.stored.awaits_keyring() => {}
                Effect::Notify(news) => {
                    let expires_at = View::of(&self.session.situation())
                        .token
                        .map(|times| times.expires_at);
                    effects.notify(&self.profile, &news, expires_at);
                }
            }
        }
        self.use_token(tickets, effects);
        self.ask_about_page(tickets, effects);
        self.orders.answer(&self.profile.id, effects);
    }

    fn use_token(&mut self, tickets: &mut Ticket, effects: &mut impl Effects<C>) {
        let request = |ticket, route| Request {
            ticket,
            id: &self.profile.id,
            route,
            api: self.stored.api,
            limit: self.session.situation().life.patience(),
            by_user: false,
        };
        for (route, token) in &self.to_end {
            effects.log_out(request(tickets.issue(), route), token);
        }
        let session = self.session.situation();
        let unsent = session.flights.unsent_call().zip(self.token.as_ref());
        let ticket = unsent.and_then(|(call, token)| {
            let request = request(tickets.issue(), &self.route);
            match call {
                Call::Refresh { may_wait } => {
                    let (patience, limit) = schedule::refresh_limits(&session);
                    effects.refresh(Request { limit, ..request }, token, may_wait, patience);
                }
                Call::Check => effects.check(request, token),
                Call::LogOut => effects.log_out(request, token),
                Call::AutoSignIn | Call::UserSignIn(_) => return None,
            }
            Some(request.ticket)
        });
        self.to_end.clear();
        if let Some(ticket) = ticket {
            self.session.note_handed_over(ticket);
        }
    }
}

fn session_from<C: Clone>(
    now: Now,
    policy: Policy,
    seed: u64,
    stored: &Stored,
    has_token: bool,
) -> Session<C> {
    let unreadable = stored.is_unreadable().then(Record::unreadable);
    match stored.record().or(unreadable.as_ref()) {
        Some(record) => Session::recall(now, policy, seed, record, has_token),
        None => Session::new(now, policy, seed),
    }
}

pub(super) fn route_to(profile: &Profile, proxy_password: Option<Secret>) -> Route {
    Route {
        url: profile.url.clone(),
        connection: profile.connection.clone(),
        proxy_password,
        ..Route::default()
    }
}
