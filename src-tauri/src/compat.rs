//! The tray's view of a snapshot of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use roomkey_protocol::{Demo, Snapshot};

use crate::menu::TrayView;

impl TrayView {
    pub fn of(snapshot: &Snapshot, demo: Option<Demo>) -> Self {
        Self::showing(&snapshot.clone().into(), demo)
    }
}
