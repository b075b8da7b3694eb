//! What the user sees of the session: its view, its notices, its activity and the clipboard.

use roomkey_protocol::{Level, Secret, State};
use roomkey_session::{News, View};

use super::driver::Driver;
use crate::notices;

impl Driver {
    pub fn tell(&self, news: &News) {
        // The keyring has a notice of its own, and the session may yet come back with it.
        if !self.stored.awaits_keyring {
            let expires_at = self.session.view().token.map(|times| times.expires_at);
            self.services
                .notify(notices::about_session(&self.profile.name, news, expires_at));
        }
    }

    pub fn show(&mut self, mut view: View) {
        view.problem = view.problem.map(|failure| self.blame_keyring(failure));
        let copy_is_good = |(token, _): &(Secret, Secret)| {
            view.token.is_some() && self.token.as_ref() == Some(token)
        };
        if !self.clipboard.as_ref().is_none_or(copy_is_good) {
            self.clear_clipboard();
        }

        let before = std::mem::replace(&mut self.shared.lock().view, view.clone());
        if before == view {
            return;
        }
        self.services.mark_changed();
        let code = |view: &View| view.problem.as_ref().map(|problem| problem.code);
        match &view.problem {
            Some(problem) if code(&before) != code(&view) => {
                let level = if view.state == State::Retrying {
                    Level::Warning
                } else {
                    Level::Error
                };
                self.note(level, problem.cause.clone());
            }
            None if (before.state, view.state) == (State::Retrying, State::Active) => {
                self.note(Level::Ok, "The server answers again.");
            }
            _ => {}
        }
    }

    pub fn clear_clipboard(&mut self) {
        if let Some(((_, text), desktop)) =
            self.clipboard.take().zip(self.services.desktop.as_ref())
        {
            desktop.clear_clipboard(&text);
        }
    }

    pub fn note(&self, level: Level, text: impl Into<String>) {
        self.shared
            .lock()
            .journal
            .add(&self.services.files, &self.profile.id, level, text.into());
        self.services.mark_changed();
    }
}
