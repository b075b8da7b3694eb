//! What the user sees of one session: its view, rights and activity, and its copy on the clipboard.

use std::sync::Arc;

use roomkey_protocol::internal::{
    Access, Activity, Api, Identifiers, Level, Page, Reason, Secret, Sharing, State, UnixMs, now,
};
use roomkey_protocol::words::{NO_PROMISE, time_after};
use roomkey_session::internal::{Status, View};

use super::activity::ActivityLog;
use super::rights::{self, Occasion, Rights};
use crate::machine::{Machine, notices};

/// A session's part of the snapshot.
#[derive(Clone)]
pub struct Summary {
    pub view: View,
    pub api: Option<Api>,
    pub sharing: Option<Sharing>,
    pub changes_allowed_until: Option<UnixMs>,
    pub user_id: Option<String>,
    pub rights: Option<Rights>,
    pub activity_at: Option<UnixMs>,
}

pub struct Shown {
    machine: Arc<Machine>,
    id: String,
    view: View,
    api: Option<Api>,
    sharing: Option<Sharing>,
    changes_allowed_until: Option<UnixMs>,
    rights: Option<Rights>,
    user_id: Option<String>,
    activity: ActivityLog,
    /// The token last copied, and the text that holds it.
    copy: Option<(Secret, Secret)>,
}

impl Shown {
    pub fn new(machine: Arc<Machine>, status: Status<'_>, rights: Option<Rights>) -> Self {
        let id = status.profile.id.clone();
        Self {
            activity: ActivityLog::load(&machine.files, &id),
            machine,
            id,
            view: status.view,
            api: status.api,
            sharing: status.sharing,
            changes_allowed_until: status.changes_allowed_until,
            rights,
            user_id: status.user_id.map(Into::into),
            copy: None,
        }
    }

    pub fn summary(&self) -> Summary {
        Summary {
            view: self.view.clone(),
            api: self.api,
            sharing: self.sharing,
            changes_allowed_until: self.changes_allowed_until,
            user_id: self.user_id.clone(),
            rights: self.rights.clone(),
            activity_at: self.activity.newest(),
        }
    }

    pub fn state(&self) -> State {
        self.view.state
    }

    pub fn rights(&self) -> Option<&Rights> {
        self.rights.as_ref()
    }

    pub fn activity(&self) -> Vec<Activity> {
        self.activity.lines()
    }

    pub fn follow(&mut self, status: Status<'_>) {
        let token = status.token.filter(|_| status.view.token.is_some());
        if self
            .copy
            .as_ref()
            .is_some_and(|(copied, _)| Some(copied) != token)
        {
            self.clear_clipboard();
            if status.view.reason == Some(Reason::Displaced) {
                self.note(
                    Level::Warning,
                    "The copied token is dead, and is off the clipboard.",
                );
            }
        }
        // A check lasts a moment, and would make what is shown flicker.
        let is_checking = status.sharing == Some(Sharing::Checking) && self.sharing.is_some();
        if !is_checking && self.sharing != status.sharing {
            self.sharing = status.sharing;
            self.machine.mark_changed();
        }
        if self.changes_allowed_until != status.changes_allowed_until {
            self.changes_allowed_until = status.changes_allowed_until;
            self.machine.mark_changed();
        }
        if (&self.view, self.api) == (&status.view, status.api) {
            return;
        }
        (self.api, self.user_id) = (status.api, status.user_id.map(Into::into));
        let before = std::mem::replace(&mut self.view, status.view);
        self.machine.mark_changed();
        let code = |view: &View| view.problem.as_ref().map(|problem| problem.code);
        match (&self.view.problem, self.view.state) {
            (Some(problem), state) if code(&before) != code(&self.view) => {
                let level = if state == State::Retrying {
                    Level::Warning
                } else {
                    Level::Error
                };
                self.note(level, problem.cause.clone());
            }
            (None, State::Active) if before.state == State::Retrying => {
                self.note(Level::Ok, "The server answers again.");
            }
            _ => {}
        }
    }

    /// Has the clipboard cleared of `text` when `token` stops being good.
    pub fn note_copy(&mut self, token: Secret, text: Secret, good_until: UnixMs) {
        self.copy = Some((token, text));
        let text = match good_until > now() {
            true => format!(
                "Copied the token, good until {}.",
                time_after(now(), good_until)
            ),
            false => format!("Copied the token. {NO_PROMISE}"),
        };
        self.note(Level::Info, text);
    }

    pub fn note(&mut self, level: Level, text: impl Into<String>) {
        self.activity
            .add(&self.machine.files, &self.id, level, text.into());
        self.machine.mark_changed();
    }

    pub fn warn_of_old_token(&mut self, name: &str, url: &str) {
        let body = format!("{url} did not confirm its sign-out, so it may work until it expires.");
        self.note(Level::Warning, format!("An earlier token is left. {body}"));
        let headline = "has left an earlier token";
        let notice = notices::about(name, Page::Session, Level::Warning, headline, body);
        self.machine.notify(notice);
    }

    pub fn forget_rights(&mut self) {
        if self.rights.take().is_some() {
            Rights::save(None, &self.machine.files, &self.id);
        }
    }

    /// A reply that says nothing of the user leaves what we know as it is.
    pub fn learn_rights(
        &mut self,
        status: &Status<'_>,
        access: Option<(Access, Identifiers)>,
        occasion: Occasion,
    ) {
        let Some((access, identifiers)) = access else {
            if (self.rights.as_mut()).is_some_and(|it| it.note_reply(occasion, false)) {
                Rights::save(self.rights.as_ref(), &self.machine.files, &self.id);
                self.machine.mark_changed();
            }
            return;
        };
        let (mut rights, change) = Rights::confirm(
            self.rights.take(),
            status.account.into(),
            access,
            identifiers,
        );
        // A check comes every minute, and mostly has nothing worth a write.
        if rights.note_reply(occasion, true) || occasion != Occasion::Check || change.is_some() {
            Rights::save(Some(&rights), &self.machine.files, &self.id);
        }
        self.rights = Some(rights);
        self.machine.mark_changed();
        if let Some(change) = change {
            let summary = rights::summarise(&change);
            self.note(Level::Info, format!("Access changed. {summary}"));
            let (name, body) = (
                &status.profile.name,
                format!("{summary} Open Roomkey to see which."),
            );
            let notice = notices::about(name, Page::Access, Level::Info, "access changed", body);
            self.machine.notify(notice);
        }
    }

    fn clear_clipboard(&mut self) {
        if let Some(((_, text), desktop)) = self.copy.take().zip(self.machine.desktop.as_ref()) {
            desktop.clear_clipboard(&text);
        }
    }
}

impl Drop for Shown {
    fn drop(&mut self) {
        self.clear_clipboard();
    }
}
