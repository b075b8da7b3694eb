//! The tray's view of a snapshot of 0.2.0, which knows no guard.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use roomkey_protocol::{CopyWhat, Demo, Destination, Snapshot};
use serde::{Deserialize, Serialize};

use crate::tray_menu::{self, Icon};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TrayView {
    pub icon: Icon,
    pub tooltip: String,
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[rustfmt::skip]
pub enum Entry {
    Text(String),
    Item { label: String, action: Action, enabled: bool },
    Submenu { label: String, entries: Vec<Entry> },
    Separator,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Action {
    Copy(Option<String>, CopyWhat),
    Refresh(String),
    Pause(String),
    Resume(String),
    SignOut(String),
    MakeDefault(String),
    Show(Option<Destination>),
    SetDemoOutage(bool),
    Quit,
}

fn convert<T: for<'a> Deserialize<'a>>(entries: &[impl Serialize]) -> Vec<T> {
    serde_json::from_value(serde_json::json!(entries)).expect("both have these entries")
}

impl TrayView {
    #[rustfmt::skip]
    pub fn of(snapshot: &Snapshot, demo: Option<Demo>) -> Self {
        let view = tray_menu::TrayView::showing(&snapshot.clone().into(), demo);
        Self { icon: view.icon, tooltip: view.tooltip, entries: convert(&view.entries) }
    }
}

impl Entry {
    pub fn label(&self) -> Option<&str> {
        match self {
            Self::Text(label) | Self::Item { label, .. } | Self::Submenu { label, .. } => {
                Some(label)
            }
            Self::Separator => None,
        }
    }
}

pub fn same_shape(left: &[Entry], right: &[Entry]) -> bool {
    tray_menu::same_shape(&convert(left), &convert(right))
}
