//! All the server knows. It outlives a stop and a restart.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};

use crate::fault::Faults;
use crate::sessions::{Dead, Session, Sessions};
use crate::web_app::Web;
use crate::{Certificate, Counters, Estate, Quirks, Seen, Switches, USER, User, token};

const LOG_LENGTH: usize = 10_000;
const FIRST_USER_ID: usize = 101;

#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<World>>);

impl Shared {
    pub fn new(switches: Switches, certificate: Option<Certificate>) -> Self {
        Self(Arc::new(Mutex::new(World {
            switches,
            quirks: Quirks::default(),
            estate: Estate::default(),
            jobs: HashMap::new(),
            certificate,
            users: vec![User::new(USER)],
            sessions: Sessions::default(),
            web: None,
            faults: Faults::default(),
            counters: Counters::default(),
            in_flight: 0,
            log: VecDeque::new(),
            started: Instant::now(),
            skipped: Duration::ZERO,
        })))
    }

    /// A test that panics inside an edit should fail on its own message, not on a poisoned lock.
    pub fn lock(&self) -> MutexGuard<'_, World> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct World {
    pub switches: Switches,
    pub quirks: Quirks,
    pub estate: Estate,
    /// Exports and imports, by their ids.
    pub jobs: HashMap<String, Job>,
    pub certificate: Option<Certificate>,
    pub users: Vec<User>,
    pub sessions: Sessions,
    pub web: Option<Web>,
    pub faults: Faults,
    pub counters: Counters,
    pub in_flight: u64,
    pub log: VecDeque<Seen>,
    started: Instant,
    pub skipped: Duration,
}

impl World {
    pub fn uptime(&self) -> Duration {
        self.started.elapsed() + self.skipped
    }

    pub fn clock(&self) -> Timestamp {
        let ahead = self
            .switches
            .clock_offset
            .saturating_add_unsigned(self.skipped.as_secs());
        let now = Timestamp::now();
        now.checked_add(SignedDuration::from_secs(ahead))
            .unwrap_or(now)
    }

    pub fn user_named(&self, name: &str) -> Option<usize> {
        let name = match name.split_once('\\') {
            Some((_, name)) if self.quirks.any_domain => name.to_lowercase(),
            _ => name.to_lowercase(),
        };
        self.users
            .iter()
            .position(|user| user.name.to_lowercase() == name)
    }

    /// The user, with the id that replies give it.
    pub fn account(&self, session: Session) -> (usize, &User) {
        (FIRST_USER_ID + session.user, &self.users[session.user])
    }

    pub fn session_of(&self, token: &str) -> Result<Session, Dead> {
        let session = self.sessions.find(token, self.uptime(), &self.switches)?;
        if self.users[session.user].disabled {
            return Err(Dead::Disabled);
        }
        Ok(session)
    }

    pub fn open_session(&mut self, user: usize, wants_shared: bool) -> Session {
        let shared = wants_shared && self.users[user].multi_session;
        self.sessions
            .open(user, shared, self.uptime(), self.switches.second_login)
    }

    pub fn issue(&mut self, session: Session) -> String {
        let (id, user) = self.account(session);
        let now = self.clock().as_second();
        let token = token::mint(id, user, session.shared, now, &self.switches);
        let ends = self.uptime().saturating_add(self.switches.lifetime);
        self.sessions.add(token.clone(), session, ends);
        token
    }

    pub fn note(&mut self, request: &Seen) {
        self.counters.requests += 1;
        if self.switches.log_requests {
            if self.log.len() == LOG_LENGTH {
                self.log.pop_front();
            }
            self.log.push_back(request.clone());
        }
    }
}

/// An export or an import.
#[derive(Default)]
pub(crate) struct Job {
    /// None for an import.
    pub archive: Option<String>,
    pub was_asked_about: bool,
}
