//! The types of 0.2.0 that the product has outgrown. Each converts through its JSON, which is the
//! form that protocol 1 of the socket gives its internal namesake.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]

mod command;
mod failure;
mod profile;
mod wire;

pub use {command::*, failure::*, profile::*, wire::*};

use crate::internal::{self, protocol_1};
use crate::{Finding, Home, Level};

macro_rules! convert {
    (both ways: $($data:ident),*; if it existed in 0.2.0: $($message:ident),*) => {
        $(impl From<internal::$data> for $data {
            fn from(new: internal::$data) -> Self {
                serde_json::from_value(protocol_1::write(&new)).expect("0.2.0 has a form for it")
            }
        })*
        $(impl TryFrom<internal::$message> for $message {
            type Error = Failure;

            fn try_from(new: internal::$message) -> Result<Self, Failure> {
                let unknown = |_| internal::Failure::from_a_later_release().into();
                serde_json::from_value(protocol_1::write(&new)).map_err(unknown)
            }
        })*
        convert!($($data)* $($message)*);
    };
    ($($name:ident)*) => {
        $(impl From<$name> for internal::$name {
            fn from(old: $name) -> Self {
                protocol_1::read(serde_json::json!(old)).expect("each new field has a default")
            }
        })*
    };
}

convert! {
    both ways: Connection, Failure, PageRequest, Profile, ProfileView, Proxy, Route, Settings, Snapshot;
    if it existed in 0.2.0: Answer, Command, FromBrowser, Reply, Request, ToBrowser
}
convert!(Code);

impl From<internal::Code> for Code {
    fn from(new: internal::Code) -> Self {
        Failure::from(internal::Failure::new(new, "", "")).code
    }
}

impl Home {
    pub fn find() -> Result<Self, Failure> {
        Ok(Self::of_this_user()?)
    }
}

impl Finding {
    pub fn of(check: &str, level: Level, failure: &Failure) -> Self {
        internal::Failure::from(failure.clone()).as_finding(check, level)
    }
}
