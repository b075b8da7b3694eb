//! One line of the log's files. This is a stored format.

use roomkey_protocol::internal::{LogEntry, LogKind, UnixMs};
use roomkey_protocol::words::{clock_time, printable};
use serde::{Deserialize, Serialize};

const LONGEST_PATH: usize = 200;
const LONGEST_WHO: usize = 120;

#[derive(Clone, Serialize, Deserialize)]
pub struct Line {
    pub at: UnixMs,
    pub profile_id: String,
    pub profile: String,
    pub who: String,
    pub kind: LogKind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub status: Option<u16>,
    pub count: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remark: Option<Remark>,
    /// Set for a call that is written down before it is sent. An [`Outcome`] may follow.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub at: UnixMs,
    pub of: u64,
    pub status: u16,
    /// Why the call was not sent after all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped: Option<Remark>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Remark {
    ByGuard,
    ReadOnly,
    KeyInCall,
    BadKey,
    NoWay,
    LiftedUntil(UnixMs),
    Closed,
    TurnedOn,
    TurnedOff,
    ProfileRemoved,
    /// A command asked to lift the guard or turn it off, and nobody agreed.
    NotAgreed,
}

/// Something to write down. It borrows its texts, since most are only counted.
#[derive(Clone, Copy)]
pub struct Event<'a> {
    pub at: UnixMs,
    pub profile_id: &'a str,
    pub who: &'a str,
    pub kind: LogKind,
    /// The method, and the path without its query.
    pub call: Option<(&'a str, &'a str)>,
    pub status: Option<u16>,
    pub remark: Option<Remark>,
}

impl<'a> Event<'a> {
    pub fn new(profile_id: &'a str, who: &'a str, kind: LogKind) -> Self {
        Self {
            at: roomkey_protocol::internal::now(),
            profile_id,
            who,
            kind,
            call: None,
            status: None,
            remark: None,
        }
    }

    pub fn of_guard(profile_id: &'a str, who: &'a str, remark: Remark) -> Self {
        Self {
            remark: Some(remark),
            ..Self::new(profile_id, who, LogKind::Guard)
        }
    }

    /// The texts are as they came. [`Line::text`] cleans them.
    pub fn line(&self, profile: String) -> Line {
        Line {
            at: self.at,
            profile_id: self.profile_id.into(),
            profile,
            who: self.who.into(),
            kind: self.kind,
            method: self.call.map(|(method, _)| method.into()),
            path: self.call.map(|(_, path)| path.into()),
            status: self.status,
            count: 1,
            remark: self.remark,
            number: None,
        }
    }

    pub fn is_like(&self, line: &Line) -> bool {
        (self.kind, self.status, self.remark) == (line.kind, line.status, line.remark)
            && self.call == line.method.as_deref().zip(line.path.as_deref())
            && (self.who, self.profile_id) == (&line.who, &line.profile_id)
    }
}

impl Line {
    pub fn text(mut self) -> String {
        self.who = cut(&self.who, LONGEST_WHO);
        self.path = self.path.as_deref().map(path_to_keep);
        serde_json::to_string(&self).expect("it has only string keys")
    }

    pub fn into_entry(self) -> LogEntry {
        LogEntry {
            at: self.at,
            profile: self.profile,
            who: self.who,
            kind: self.kind,
            method: self.method,
            path: self.path,
            status: self.status,
            count: self.count,
            note: self.remark.map(Remark::words),
        }
    }
}

impl Remark {
    pub fn of_switch(is_on: bool) -> Self {
        if is_on {
            Self::TurnedOn
        } else {
            Self::TurnedOff
        }
    }

    fn words(self) -> String {
        match self {
            Self::ByGuard => "The guard lets only reads pass.",
            Self::ReadOnly => "The caller may only read.",
            Self::KeyInCall => "The address or the body held a gateway key.",
            Self::BadKey => "The key is wrong, or has ended.",
            Self::NoWay => "There was no session, or no way to the server.",
            Self::LiftedUntil(at) => return format!("Changes allowed until {}.", clock_time(at)),
            Self::Closed => "Changes blocked again.",
            Self::TurnedOn => "The guard was turned on.",
            Self::TurnedOff => "The guard was turned off.",
            Self::ProfileRemoved => "The profile was removed, and its guard with it.",
            Self::NotAgreed => "Asked to let changes through, and nobody agreed.",
        }
        .into()
    }
}

/// What follows a semicolon or an ampersand is a query by another name. A token or a key may stand where an id should.
fn path_to_keep(path: &str) -> String {
    let path = path.split(['?', ';', '#', '&']).next().unwrap_or_default();
    let hide = |segment: &'_ str| {
        segment.len() >= 40 && ["eyJ", "rk_"].iter().any(|it| segment.contains(it))
    };
    let segments = path
        .split('/')
        .map(|it| if hide(it) { "(hidden)" } else { it });
    cut(&segments.collect::<Vec<_>>().join("/"), LONGEST_PATH)
}

fn cut(text: &str, longest: usize) -> String {
    printable(&text[..text.floor_char_boundary(longest)])
}
