//! Runs the rules: feeds them events, and has their effects carried out.

mod activity;
mod browsers;
mod call_gate;
mod executor;
mod oversight;
mod requests;
mod rights;
mod sharing;
mod shown;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::OptionFuture;
use parking_lot::Mutex;
use roomkey_protocol::internal::{
    Code, CompanyPolicy, Failure, Handout, Level, Outlook, Profile, Route, Secret, Slot, State,
};
use roomkey_session::internal::{
    Accounts, FAILED_SECRETS, KeyringSecrets, Millis, SessionFile, SignInOrder, Ticket, Want,
    Whose, account_of,
};
use tokio::sync::{mpsc, watch};

pub use call_gate::CallGate;
pub use executor::{LentToken, Waits};
pub use rights::Rights;
pub use shown::Shown;

use crate::machine::{Machine, clock, stopping};
use browsers::Browsers;
use executor::{ACCOUNTS_FILE, Executor, SESSION_FILE, TokenAsker};
use requests::{NewToken, Replied, Report, Reports};
use rights::Occasion;

/// How long a profile that is closed waits for a reply that may hold its only live token.
const CLOSING_LIMIT: Duration = Duration::from_secs(30);

/// Profiles are named by their ids. One that is not open is taken to be stopping.
pub struct Sessions {
    machine: Arc<Machine>,
    running: Mutex<Running>,
    reports: Reports,
    /// Fires after every event.
    settled: watch::Sender<()>,
}

struct Running {
    rules: Accounts<TokenAsker>,
    executor: Executor,
    browsers: Browsers,
    /// The profiles whose secrets have been read, or whose keyring has failed.
    started: HashSet<String>,
}

impl Sessions {
    pub fn start(machine: Arc<Machine>) -> Arc<Self> {
        let file = machine.files.read_shared(ACCOUNTS_FILE);
        let file = file.inspect_err(|failure| tracing::warn!("{failure}"));
        let rules = Accounts::new(
            clock::now(),
            file.ok().flatten().unwrap_or_default(),
            fastrand::u64(..),
        );
        let (reports, received) = mpsc::unbounded_channel();
        let sessions = Arc::new(Self {
            running: Mutex::new(Running {
                rules,
                executor: Executor::new(machine.clone(), reports.clone()),
                browsers: Browsers::default(),
                started: HashSet::new(),
            }),
            machine,
            reports,
            settled: watch::Sender::new(()),
        });
        tokio::spawn(sessions.clone().run(received));
        sessions
    }

    async fn run(self: Arc<Self>, mut reports: mpsc::UnboundedReceiver<(String, Report)>) {
        let (mut keyring, mut settled) = (self.machine.vault.changes(), self.settled.subscribe());
        loop {
            settled.mark_unchanged();
            let tick = self.running.lock().rules.next_tick();
            let pause = tick.map(|at| tokio::time::sleep(clock::duration(at - clock::steady())));
            tokio::select! {
                biased;
                Some((id, report)) = reports.recv() => self.apply(|running| self.take(running, id, report)),
                Ok(()) = keyring.changed() => self.apply(|running| {
                    for id in running.started.clone() {
                        self.read_keyring(running, &id);
                    }
                }),
                Some(()) = OptionFuture::from(pause) => self.apply(|_| {}),
                _ = settled.changed() => {}
            }
        }
    }

    /// The one way in to the rules.
    fn apply<T>(&self, event: impl FnOnce(&mut Running) -> T) -> T {
        let running = &mut *self.running.lock();
        running.rules.advance(clock::now());
        running
            .rules
            .drop_callers(|caller| caller.answer.is_closed());
        let value = event(running);
        let Running {
            rules,
            executor,
            started,
            ..
        } = running;
        rules.settle(executor);
        if rules
            .statuses()
            .map(|status| executor.follow(status))
            .count()
            < executor.count()
        {
            executor.retain(|id| rules.status(id).is_some());
            started.retain(|id| rules.status(id).is_some());
        }
        self.machine
            .set_condition(Code::Storage, rules.storage_problem().cloned());
        self.settled.send_replace(());
        value
    }

    async fn until(&self, holds: impl Fn(&Running) -> bool) {
        let mut settled = self.settled.subscribe();
        while !holds(&self.running.lock()) && settled.changed().await.is_ok() {}
    }

    fn take(&self, running: &mut Running, id: String, report: Report) {
        match report {
            Report::KeyringRead => {
                self.read_keyring(running, &id);
                running.started.insert(id);
            }
            Report::Replied(replied) => take_reply(running, &id, *replied),
            Report::Overdue(ticket, failure) => running.rules.overdue(&id, ticket, failure),
            Report::SlowCallsEnded(token) => running.rules.slow_calls_ended(&id, &token),
            Report::OldTokenLives(url) => {
                let status = running.rules.status(&id);
                let name = status.map(|it| it.profile.name.clone());
                if let Some((name, shown)) = name.zip(running.executor.shown(&id)) {
                    shown.warn_of_old_token(&name, &url);
                }
            }
        }
    }

    fn read_keyring(&self, running: &mut Running, id: &str) {
        let vault = &self.machine.vault;
        for id in [FAILED_SECRETS, id] {
            let mut secrets = KeyringSecrets::default();
            // `is_loaded` is read before the secrets, so that a secret that arrives in between is
            // not taken for a missing one.
            let why = || vault.failure().map(|it| it.to_string()).unwrap_or_default();
            secrets.unread_because = (!vault.is_loaded(id)).then(why);
            secrets.token = vault.get(id, Slot::Token);
            secrets.sign_in = vault.get(id, Slot::SignIn);
            secrets.proxy_password = vault.get(id, Slot::ProxyPassword);
            running.rules.read_keyring(id, secrets);
        }
    }

    /// Opens the profile, or tells the rules how it now is.
    pub fn configure(&self, profile: &Profile, check_seconds: u32) {
        let check_every = check_every(check_seconds);
        self.apply(|running| {
            if !running.rules.configure(profile, check_every) {
                self.open(running, profile, check_every);
            }
        });
    }

    pub fn set_company_policy(&self, policy: Arc<CompanyPolicy>) {
        self.apply(|running| running.rules.set_company_policy(policy));
    }

    /// Takes up a state file that could not be read at first, and now can.
    pub fn retry_state_file(&self, profile: &Profile, check_seconds: u32) {
        let (id, running) = (&profile.id, self.running.lock());
        let is_back = running.rules.is_unreadable(id)
            && !running.executor.has_orders(id)
            && matches!(
                self.machine.files.read::<SessionFile>(id, SESSION_FILE),
                Ok(Some(_))
            );
        drop(running);
        if is_back {
            self.apply(|running| self.open(running, profile, check_every(check_seconds)));
        }
    }

    fn open(&self, running: &mut Running, profile: &Profile, check_every: Option<Millis>) {
        let (files, id) = (&self.machine.files, profile.id.clone());
        let rights = Rights::load(files, &id, &account_of(profile));
        let user_id = rights.as_ref().and_then(|it| it.access.user_id.clone());
        let file = files.read::<SessionFile>(&id, SESSION_FILE);
        let file = file.inspect_err(|failure| tracing::warn!(profile = id, "{failure}"));
        let file = file.map(|file| file.map(|file| file.or_user_id(user_id)));
        running.rules.open(profile.clone(), check_every, file);
        running.started.remove(&id);
        if let Some(status) = running.rules.status(&id) {
            running
                .executor
                .open(&id, Shown::new(self.machine.clone(), status, rights));
        }
        let (vault, reports) = (self.machine.vault.clone(), self.reports.clone());
        tokio::spawn(async move {
            tokio::join!(vault.load(FAILED_SECRETS), vault.load(&id));
            let _ = reports.send((id, Report::KeyringRead));
        });
    }

    pub fn set_connection(&self, edited: &Profile, proxy_password: Option<Secret>) {
        self.apply(|running| running.rules.set_connection(edited, proxy_password));
    }

    pub fn close(&self, id: &str) {
        self.apply(|running| running.rules.close(id));
    }

    /// Ends when a profile that was closed has saved all it will.
    pub async fn closed(&self, id: &str) {
        let gone = self.until(|running| running.rules.status(id).is_none());
        if tokio::time::timeout(CLOSING_LIMIT, gone).await.is_err() {
            self.running.lock().executor.retain(|open| open != id);
        }
    }

    pub async fn close_all(&self) {
        let ids: Vec<String> = (self.running.lock().rules.statuses())
            .map(|status| status.profile.id.clone())
            .collect();
        ids.iter().for_each(|id| self.close(id));
        futures_util::future::join_all(ids.iter().map(|id| self.closed(id))).await;
    }

    /// Ends when the profile's secrets have been read, or the keyring has failed.
    pub async fn ready(&self, id: &str) {
        self.until(|it| it.started.contains(id) || it.rules.status(id).is_none())
            .await;
    }

    /// Dropping the future withdraws the request.
    pub async fn obtain(
        &self,
        id: &str,
        want: Want,
        waits: Option<Waits>,
    ) -> Result<LentToken, Failure> {
        let ask = |rules: &mut Accounts<TokenAsker>, caller| rules.ask(id, caller, want);
        self.await_token(id, waits, ask).await.map(|(lent, _)| lent)
    }

    /// The ticket is for [`Self::copy_failed`].
    pub async fn obtain_copy(
        &self,
        id: &str,
        waits: Option<Waits>,
    ) -> Result<(LentToken, Ticket), Failure> {
        let ask = |rules: &mut Accounts<TokenAsker>, caller| rules.ask_for_checked_copy(id, caller);
        self.await_token(id, waits, ask).await
    }

    /// The ticket is for [`Self::program_ended`].
    pub async fn obtain_for_program(
        &self,
        id: &str,
        want: Want,
        program: String,
        waits: Waits,
    ) -> Result<(LentToken, Ticket), Failure> {
        let ask = |rules: &mut Accounts<TokenAsker>, caller| {
            rules.ask_for_program(id, caller, want, program)
        };
        self.await_token(id, Some(waits), ask).await
    }

    async fn await_token<T>(
        &self,
        id: &str,
        waits: Option<Waits>,
        ask: impl FnOnce(&mut Accounts<TokenAsker>, TokenAsker) -> T,
    ) -> Result<(LentToken, T), Failure> {
        self.ready(id).await;
        let (answer, mut answered) = mpsc::unbounded_channel();
        let asked = self.apply(|running| ask(&mut running.rules, TokenAsker { answer, waits }));
        Ok((answered.recv().await.ok_or_else(stopping)??, asked))
    }

    pub fn program_ended(&self, id: &str, program: Ticket) {
        self.apply(|running| running.rules.program_ended(id, program));
    }

    /// Returns the profile as it should now be saved.
    pub async fn sign_in(&self, id: &str, order: SignInOrder) -> Result<Profile, Failure> {
        let answer = self.apply(|it| it.executor.expect_sign_in(id, it.rules.sign_in(id, order)));
        answer.await.map_err(|_| stopping())?
    }

    /// Returns whether the server has no session left that we know of.
    pub async fn sign_out(&self, id: &str) -> Result<bool, Failure> {
        let answer = self.apply(|it| it.executor.expect_sign_out(id, it.rules.sign_out(id)));
        answer.await.map_err(|_| stopping())
    }

    pub async fn set_paused(&self, id: &str, paused: bool) -> Result<(), Failure> {
        self.ready(id).await;
        self.apply(|running| {
            let shown = running.executor.shown(id).ok_or_else(stopping)?;
            if shown.state() == State::SignedOut {
                return Err(roomkey_session::internal::signed_out());
            }
            if paused != (shown.state() == State::Paused) {
                let verb = if paused { "Paused" } else { "Resumed" };
                shown.note(Level::Info, format!("{verb} refreshing."));
                running.rules.set_paused(id, paused);
            }
            Ok(())
        })
    }

    pub fn suspect(&self, id: &str) {
        self.apply(|running| running.rules.suspect(id));
    }

    pub fn count_proxy_refusal(&self, id: &str) {
        self.running.lock().executor.count_proxy_refusal(id);
    }

    pub fn suspect_all_on(&self, url: &str) {
        self.apply(|Running { rules, .. }| {
            let there = rules.statuses().filter(|status| status.profile.url == url);
            let ids: Vec<String> = there.map(|status| status.profile.id.clone()).collect();
            ids.iter().for_each(|id| rules.suspect(id));
        });
    }

    /// Asks the server for the user's rights, where it tells them.
    pub async fn reread_rights(&self, id: &str, lent: &LentToken) {
        let token = &lent.handout.token;
        let access = lent.client.rights_now(token).await;
        let access = access.map(|access| (access, lent.client.identifiers()));
        let Running {
            rules, executor, ..
        } = &mut *self.running.lock();
        // By now the profile may be another user's.
        let status = rules.status(id).filter(|it| it.token == Some(token));
        if let Some((status, shown)) = status.zip(executor.shown(id)) {
            shown.learn_rights(&status, access, Occasion::Question);
        }
    }

    pub fn outlook(&self, profile: &Profile) -> Outlook {
        self.running.lock().rules.outlook(profile)
    }

    pub fn route_for(&self, order: &SignInOrder) -> Route {
        self.running.lock().rules.route_for(order)
    }

    pub fn note_copy(&self, id: &str, copied: Handout, text: Secret) {
        self.apply(|running| {
            if let Some(shown) = running.executor.shown(id) {
                shown.note_copy(copied.token, text, copied.good_until);
            }
        });
    }

    pub fn copy_failed(&self, id: &str, copy: Ticket) {
        self.apply(|running| running.rules.copy_failed(id, copy));
    }

    pub fn token(&self, id: &str) -> Option<Secret> {
        self.running.lock().rules.status(id)?.token.cloned()
    }

    pub fn name(&self, id: &str) -> Option<String> {
        Some(self.running.lock().rules.status(id)?.profile.name.clone())
    }

    pub fn gate(&self, id: &str) -> Arc<CallGate> {
        self.running.lock().executor.gate(id).unwrap_or_default()
    }

    pub fn read<T>(&self, id: &str, read: impl FnOnce(&Shown) -> T) -> Option<T> {
        self.running
            .lock()
            .executor
            .shown(id)
            .map(|shown| read(shown))
    }
}

fn check_every(seconds: u32) -> Option<Millis> {
    (seconds > 0).then_some(Millis::from(seconds) * 1000)
}

fn take_reply(running: &mut Running, id: &str, replied: Replied) {
    let Running {
        rules, executor, ..
    } = running;
    let Some(whose) = rules.reply(id, replied.ticket, &replied.route, replied.reply) else {
        return;
    };
    if let Some(gate) = executor.gate(id).filter(|_| replied.new_token.is_some()) {
        // Calls still out with an old token must not hold up the next refresh.
        gate.set_calls_aside();
    }
    let Some((status, shown)) = rules.status(id).zip(executor.shown(id)) else {
        return;
    };
    if let Some(new_token) = replied.new_token {
        shown.note(Level::Ok, new_token.activity());
    }
    if whose != Whose::SameUser {
        shown.forget_rights();
    }
    let occasion = (replied.new_token).map_or(Occasion::Check, NewToken::occasion);
    shown.learn_rights(&status, replied.access, occasion);
}
