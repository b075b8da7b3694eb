//! What travelled on the socket in 0.2.0. The internal types of the same names say what each means.

use serde::{Deserialize, Serialize};

use crate::*;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Command(Command),
    Token {
        profile: Option<String>,
        min_valid_ms: Option<u64>,
    },
    Call {
        profile: Option<String>,
    },
    Gateway {
        profile: Option<String>,
    },
    OpenWindow,
    HandOver,
    Quit,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Answer(Answer),
    Token(Handout),
    Call {
        handout: Handout,
        route: Route,
    },
    Gateway {
        url: String,
        #[serde(serialize_with = "Secret::reveal")]
        key: Secret,
    },
    HandOver(Vec<HeldSecret>),
    Waiting {
        until: UnixMs,
    },
    Failed(Failure),
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    pub url: String,
    pub connection: Connection,
    #[serde(serialize_with = "Secret::reveal_option")]
    pub proxy_password: Option<Secret>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Borrower {
    pub program: String,
}

impl Borrower {
    pub fn new(program: impl Into<String>) -> Self {
        Self {
            program: program.into(),
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum FromBrowser {
    Pages {
        browser: u64,
        sequence: u64,
        pages: Vec<BrowserPage>,
    },
    Copy {
        origin: String,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum ToBrowser {
    State {
        sequence: u64,
        sites: Vec<SharedSite>,
        swaps: Vec<Swap>,
    },
    Copied {
        good_until: Option<UnixMs>,
    },
    Failed {
        failure: Failure,
    },
    Absent {
        failure: Failure,
    },
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PageRequest {
    pub profile: String,
    pub route: Route,
    pub certificate: Option<Vec<u8>>,
    pub windows_account: bool,
}
