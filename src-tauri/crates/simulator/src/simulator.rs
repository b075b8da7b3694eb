//! The handle that tests and the demo hold.

use std::io;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use crate::fault::Faults;
use crate::listener::{Listener, ListenerCommand, Site};
use crate::web_app::Web;
use crate::world::{Shared, World};
use crate::{
    Certificate, Counters, Endpoint, Estate, Fault, Quirks, Seen, Switches, User, WebApp, token,
};

/// A running server on 127.0.0.1. Dropping it closes the port.
///
/// Methods that take a user's name panic if there is no such user.
pub struct Simulator {
    shared: Shared,
    listener: Listener,
    provider: Mutex<Option<Listener>>,
    port: u16,
}

impl Simulator {
    /// Plain HTTP on a free port.
    pub fn start(switches: Switches) -> io::Result<Self> {
        Self::start_on(0, switches, None)
    }

    /// HTTPS on a free port.
    pub fn start_tls(switches: Switches, certificate: &Certificate) -> io::Result<Self> {
        Self::start_on(0, switches, Some(certificate))
    }

    /// Port 0 takes a free one.
    pub fn start_on(port: u16, switches: Switches, tls: Option<&Certificate>) -> io::Result<Self> {
        // Otherwise the first sign-in would spend part of its token's life waiting for the key.
        LazyLock::force(&token::KEY);
        let shared = Shared::new(switches, tls.cloned());
        let listener = Listener::spawn(port, Site::ControlRoom, shared.clone())?;
        let port = listener.order(ListenerCommand::Listen)?;
        Ok(Self {
            shared,
            listener,
            provider: Mutex::default(),
            port,
        })
    }

    /// The origin, with no trailing slash.
    pub fn url(&self) -> String {
        let scheme = if self.shared.lock().certificate.is_some() {
            "https"
        } else {
            "http"
        };
        format!("{scheme}://127.0.0.1:{}", self.port)
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    /// Closes every connection and refuses new ones. Sessions are kept, and go on ageing.
    pub fn stop(&self) {
        let _ = self.listener.order(ListenerCommand::Stop);
    }

    /// Listens again on the same port.
    pub fn restart(&self) -> io::Result<()> {
        self.listener.order(ListenerCommand::Listen).map(drop)
    }

    /// Closes every connection, so that each client meets the new certificate.
    pub fn set_certificate(&self, certificate: &Certificate) {
        self.shared.lock().certificate = Some(certificate.clone());
        self.close_connections();
    }

    /// Closes idle connections and those with a request in flight, as a change of network does.
    pub fn close_connections(&self) {
        let _ = self.listener.order(ListenerCommand::CloseConnections);
    }

    pub fn switch(&self, change: impl FnOnce(&mut Switches)) {
        change(&mut self.shared.lock().switches);
    }

    /// Serves a web app at the root, with an identity provider. Returns that provider's origin.
    pub fn serve_web_app(&self, settings: WebApp) -> io::Result<String> {
        let provider = Listener::spawn(0, Site::IdentityProvider, self.shared.clone())?;
        let provider_url = format!(
            "http://localhost:{}",
            provider.order(ListenerCommand::Listen)?
        );
        let web = Web {
            settings,
            app_url: self.url(),
            provider_url: provider_url.clone(),
            tickets: Default::default(),
        };
        self.shared.lock().web = Some(web);
        *self.provider.lock().unwrap_or_else(PoisonError::into_inner) = Some(provider);
        Ok(provider_url)
    }

    pub fn quirk(&self, change: impl FnOnce(&mut Quirks)) {
        change(&mut self.shared.lock().quirks);
    }

    /// Reads or changes the bots, runners, audit log and imports.
    pub fn estate<T>(&self, visit: impl FnOnce(&mut Estate) -> T) -> T {
        visit(&mut self.shared.lock().estate)
    }

    /// Moves the server's clock on and ages every token, as if that much time had passed.
    pub fn advance(&self, time: Duration) {
        self.shared.lock().skipped += time;
    }

    /// Applies to every request for `endpoint` until [`Self::clear_faults`].
    pub fn fail(&self, endpoint: Endpoint, fault: Fault) {
        self.shared.lock().faults.lasting.push((endpoint, fault));
    }

    /// Applies to the next request for `endpoint`. Several queue up.
    pub fn fail_once(&self, endpoint: Endpoint, fault: Fault) {
        self.shared.lock().faults.once.push((endpoint, fault));
    }

    /// Requests that already hang stay so.
    pub fn clear_faults(&self) {
        self.shared.lock().faults = Faults::default();
    }

    /// Replaces a user of the same name.
    pub fn add_user(&self, user: User) {
        let mut world = self.shared.lock();
        match world.user_named(&user.name) {
            Some(index) => world.users[index] = user,
            None => world.users.push(user),
        }
    }

    pub fn user(&self, name: &str) -> User {
        let world = self.shared.lock();
        world.users[known(&world, name)].clone()
    }

    /// The change shows in the next reply, also for sessions that are already open.
    pub fn edit_user(&self, name: &str, change: impl FnOnce(&mut User)) {
        let mut world = self.shared.lock();
        let index = known(&world, name);
        change(&mut world.users[index]);
    }

    /// Gives the user a new API key, which cancels the old one. Live tokens stay live.
    pub fn regenerate_key(&self, name: &str) -> String {
        let key = token::random_text(40);
        self.edit_user(name, |user| {
            user.api_key.clone_from(&key);
            user.api_key_expired = false;
        });
        key
    }

    /// The user signs in with a browser, which ends a single-session user's other session.
    /// Returns the browser's token.
    pub fn browser_sign_in(&self, name: &str) -> String {
        let mut world = self.shared.lock();
        let index = known(&world, name);
        let session = world.open_session(index, true);
        world.issue(session)
    }

    /// Ends all of a user's sessions, also for a multi-session user.
    pub fn end_sessions(&self, name: &str) {
        let mut world = self.shared.lock();
        let (index, now) = (known(&world, name), world.uptime());
        world.sessions.displace(index, 0, now);
    }

    /// Whether the server would accept this token now. Asking is not counted or logged.
    pub fn is_live(&self, token: &str) -> bool {
        self.shared.lock().session_of(token).is_ok()
    }

    /// Every token issued, oldest first.
    pub fn tokens(&self) -> Vec<String> {
        self.shared.lock().sessions.issued()
    }

    pub fn counters(&self) -> Counters {
        self.shared.lock().counters
    }

    /// The last 10,000 requests, oldest first.
    pub fn requests(&self) -> Vec<Seen> {
        self.requests_to(Endpoint::Any)
    }

    pub fn requests_to(&self, endpoint: Endpoint) -> Vec<Seen> {
        let world = self.shared.lock();
        let wanted = |seen: &&Seen| endpoint == Endpoint::Any || seen.endpoint == endpoint;
        world.log.iter().filter(wanted).cloned().collect()
    }
}

fn known(world: &World, name: &str) -> usize {
    world
        .user_named(name)
        .unwrap_or_else(|| panic!("the simulator has no user called {name}"))
}
