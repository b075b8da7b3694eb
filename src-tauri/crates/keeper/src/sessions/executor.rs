//! Carries out the effects of the rules.

use std::collections::HashMap;
use std::sync::Arc;

use roomkey_control_room::internal::Client;
use roomkey_protocol::internal::{
    Credentials, Failure, Handout, Level, Profile, Route, SIGN_OUT_UNHEARD, Secret, Slot, UnixMs,
    Wait,
};
use roomkey_session::internal::{
    AccountsFile, Effects, Millis, News, Request, SessionFile, Status, Ticket,
};
use tokio::sync::{mpsc, oneshot, watch};

use super::call_gate::CallGate;
use super::requests::{Outgoing, Reports};
use super::shown::Shown;
use crate::machine::{Machine, notices};

pub const SESSION_FILE: &str = "session";
pub const ACCOUNTS_FILE: &str = "accounts";

/// Where a caller hears why it waits.
pub type Waits = mpsc::UnboundedSender<Wait>;

#[derive(Clone)]
pub struct TokenAsker {
    pub answer: mpsc::UnboundedSender<Result<LentToken, Failure>>,
    pub waits: Option<Waits>,
}

pub struct LentToken {
    pub handout: Handout,
    pub route: Route,
    pub client: Client,
    /// A refresh waits until this is dropped.
    pub hold: watch::Receiver<()>,
}

/// All that the keeper holds for an open profile, beside the rules.
struct OpenProfile {
    shown: Shown,
    gate: Arc<CallGate>,
    /// The client is reused, since it remembers what it has learned about its server.
    client: (Route, Client),
    sign_ins: HashMap<Ticket, oneshot::Sender<Result<Profile, Failure>>>,
    sign_outs: HashMap<Ticket, oneshot::Sender<bool>>,
}

pub struct Executor {
    machine: Arc<Machine>,
    reports: Reports,
    profiles: HashMap<String, OpenProfile>,
}

impl Executor {
    pub fn new(machine: Arc<Machine>, reports: Reports) -> Self {
        Self {
            machine,
            reports,
            profiles: HashMap::new(),
        }
    }

    /// A profile that is opened again keeps its gate, which its gateway may still hold.
    pub fn open(&mut self, id: &str, shown: Shown) {
        let route = Route::default();
        let opened = OpenProfile {
            shown,
            gate: self.gate(id).unwrap_or_default(),
            client: (route.clone(), Client::new(&route)),
            sign_ins: HashMap::new(),
            sign_outs: HashMap::new(),
        };
        self.profiles.insert(id.to_owned(), opened);
    }

    /// Drops each profile that is gone, and with it whoever waits for one of its orders.
    pub fn retain(&mut self, is_open: impl Fn(&str) -> bool) {
        for (_, gone) in self.profiles.extract_if(|id, _| !is_open(id)) {
            gone.gate.close();
        }
    }

    pub fn count(&self) -> usize {
        self.profiles.len()
    }

    pub fn shown(&mut self, id: &str) -> Option<&mut Shown> {
        self.profiles.get_mut(id).map(|open| &mut open.shown)
    }

    pub fn gate(&self, id: &str) -> Option<Arc<CallGate>> {
        self.profiles.get(id).map(|open| open.gate.clone())
    }

    pub fn count_proxy_refusal(&self, id: &str) {
        if let Some(open) = self.profiles.get(id) {
            open.client.1.count_proxy_refusal();
        }
    }

    pub fn has_orders(&self, id: &str) -> bool {
        let open = self.profiles.get(id);
        open.is_some_and(|open| !open.sign_ins.is_empty() || !open.sign_outs.is_empty())
    }

    pub fn expect_sign_in(
        &mut self,
        id: &str,
        order: Ticket,
    ) -> oneshot::Receiver<Result<Profile, Failure>> {
        let (reply, answer) = oneshot::channel();
        if let Some(open) = self.profiles.get_mut(id) {
            open.sign_ins.insert(order, reply);
        }
        answer
    }

    pub fn expect_sign_out(&mut self, id: &str, order: Ticket) -> oneshot::Receiver<bool> {
        let (reply, answer) = oneshot::channel();
        if let Some(open) = self.profiles.get_mut(id) {
            open.sign_outs.insert(order, reply);
        }
        answer
    }

    pub fn follow(&mut self, status: Status<'_>) {
        let Some(open) = self.profiles.get_mut(&status.profile.id) else {
            return;
        };
        if open.client.0 != *status.route {
            open.client = (status.route.clone(), Client::new(status.route));
        }
        match status.token.zip(status.open_to_calls_until) {
            Some((token, until)) => open.gate.open(&status.route.url, token, until),
            None => open.gate.close(),
        }
        open.gate.set_shared(status.sharing.is_some());
        open.shown.follow(status);
    }

    fn client(&self, id: &str, route: &Route) -> Client {
        match self.profiles.get(id).map(|open| &open.client) {
            Some((known, client)) if known == route => client.clone(),
            _ => Client::new(route),
        }
    }

    fn outgoing(&self, request: Request<'_>, what: &str) -> Outgoing {
        tracing::debug!(profile = request.id, what, "sending");
        let client = if request.by_user {
            // The user may just have mended a CA file or a proxy's account.
            let client = Client::new(request.route);
            client.retry_proxy_password();
            client
        } else {
            self.client(request.id, request.route)
        };
        Outgoing::new(request, client, self.reports.clone())
    }
}

impl Effects<TokenAsker> for Executor {
    fn write_session(
        &mut self,
        id: &str,
        file: &SessionFile,
        durable: bool,
    ) -> Result<(), Failure> {
        self.machine.files.write(id, SESSION_FILE, file, durable)
    }

    fn write_accounts(&mut self, file: &AccountsFile, durable: bool) -> Result<(), Failure> {
        self.machine
            .files
            .write_shared(ACCOUNTS_FILE, file, durable)
    }

    fn keep(&mut self, id: &str, slot: Slot, value: Option<Secret>) {
        self.machine.vault.set(id, slot, value);
    }

    fn probe(&mut self, request: Request<'_>) {
        tokio::spawn(self.outgoing(request, "probe").probe());
    }

    fn sign_in(&mut self, request: Request<'_>, credentials: &Credentials) {
        tokio::spawn(
            self.outgoing(request, "sign-in")
                .sign_in(credentials.clone()),
        );
    }

    fn refresh(
        &mut self,
        request: Request<'_>,
        token: &Secret,
        may_wait: Millis,
        patience: Millis,
    ) {
        let gate = self.gate(request.id).unwrap_or_default();
        let outgoing = self.outgoing(request, "refresh");
        tokio::spawn(outgoing.refresh(token.clone(), gate, may_wait, patience));
    }

    fn check(&mut self, request: Request<'_>, token: &Secret) {
        tokio::spawn(self.outgoing(request, "check").check(token.clone()));
    }

    fn log_out(&mut self, request: Request<'_>, token: &Secret) {
        let is_ordered = (self.profiles.get(request.id)).is_some_and(|it| !it.sign_outs.is_empty());
        let outgoing = self.outgoing(request, "log-out");
        tokio::spawn(outgoing.log_out(token.clone(), is_ordered));
    }

    fn answer(
        &mut self,
        id: &str,
        caller: TokenAsker,
        answer: Result<Handout, Failure>,
        route: &Route,
    ) {
        let _ = caller.answer.send(answer.map(|handout| LentToken {
            handout,
            route: route.clone(),
            client: self.client(id, route),
            hold: self.gate(id).unwrap_or_default().hold(),
        }));
    }

    fn explain_wait(&mut self, caller: TokenAsker, wait: Wait) {
        if let Some(waits) = caller.waits {
            let _ = waits.send(wait);
        }
    }

    fn notify(&mut self, profile: &Profile, news: &News, expires_at: Option<UnixMs>) {
        let notice = notices::about_session(profile, news, expires_at);
        // Other news is in the activity already, as the session's problem.
        let line = match news {
            News::SignedOutInBrowser => Some("Signed out in the browser."),
            News::KeptForScripts => {
                Some("The browser dropped the session. It is kept for scripts.")
            }
            News::Failing(_) | News::Lost(..) | News::Recovered => None,
        };
        if let Some((shown, line)) = self.shown(&profile.id).zip(line) {
            shown.note(Level::Warning, line);
        }
        self.machine.notify(notice);
    }

    fn signed_in(&mut self, id: &str, order: Ticket, result: Result<Profile, Failure>) {
        let Some(open) = self.profiles.get_mut(id) else {
            return;
        };
        match &result {
            Ok(_) => open.client.1 = Client::new(&open.client.0),
            Err(failure) => {
                let text = format!("Signing in failed. {}", failure.cause);
                open.shown.note(Level::Error, text);
            }
        }
        if let Some(reply) = open.sign_ins.remove(&order) {
            let _ = reply.send(result);
        }
    }

    fn signed_out(&mut self, id: &str, order: Ticket, on_server: bool) {
        let Some(open) = self.profiles.get_mut(id) else {
            return;
        };
        match on_server {
            true => open.shown.note(Level::Info, "Signed out."),
            false => (open.shown).note(Level::Warning, format!("Signed out. {SIGN_OUT_UNHEARD}")),
        }
        if let Some(reply) = open.sign_outs.remove(&order) {
            let _ = reply.send(on_server);
        }
    }
}
