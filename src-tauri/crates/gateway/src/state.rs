//! What all connections of one gateway share.

use std::sync::{Arc, Mutex};

use roomkey_protocol::internal::{Route, Secret};

use crate::internal::Limits;
use crate::journal::Journal;
use crate::keys::Keys;
use crate::mask::RealToken;
use crate::pool::Pool;
use crate::watchdog::Watchdog;

pub(crate) struct State {
    pub port: u16,
    /// `:port`, as it ends a `Host` header.
    pub port_suffix: String,
    pub limits: Limits,
    pub keys: Mutex<Keys>,
    pub pool: Mutex<Arc<Pool>>,
    pub journal: Mutex<Journal>,
    pub real_token: Mutex<Option<Arc<RealToken>>>,
}

impl State {
    pub fn new(port: u16, limits: Limits, key: &Secret, route: &Route) -> Self {
        Self {
            port,
            port_suffix: format!(":{port}"),
            limits,
            keys: Mutex::new(Keys::new(key)),
            pool: Mutex::new(Pool::new(route)),
            journal: Mutex::default(),
            real_token: Mutex::default(),
        }
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }
}

/// One client's connection.
pub(crate) struct ClientConnection<'a, S> {
    pub state: &'a State,
    pub session: &'a S,
    pub watchdog: &'a Arc<Watchdog>,
}
