//! What a click in the menu or on a notification, or the shortcut, does, and how the user learns the outcome.

use std::pin::pin;
use std::sync::Arc;

use roomkey_keeper::Notice;
use roomkey_protocol::internal::{
    Answer, Code, Command, CopyWhat, Destination, Failure, Level, Method, Opening, Page, Profile,
    SIGN_OUT_UNCONFIRMED, SIGN_OUT_UNHEARD, SLOW_SIGN_OUT, SignIn, State, USUAL_LIFT_MS, now,
};
use roomkey_protocol::words::{NO_PROMISE, NOT_ERASED, time_after};
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::timeout;

use crate::desktop::EndedCopy;
use crate::notifications::{self, Kind};
use crate::shell::Shell;
use crate::tray_menu::{Action, title};
use crate::window;

/// What the log calls a click in the menu.
const WHO: &str = "the tray";

pub async fn follow_clicks(shell: Arc<Shell>, mut clicks: UnboundedReceiver<Destination>) {
    while let Some(destination) = clicks.recv().await {
        perform(&shell, Action::Show(Some(destination)));
    }
}

pub async fn tell_of_copies(shell: Arc<Shell>, mut copies: UnboundedReceiver<EndedCopy>) {
    while let Some(copy) = copies.recv().await {
        let click = Click {
            shell: &shell,
            profile: copy
                .profile
                .or_else(|| shell.snapshot().default_profile.clone()),
        };
        click.tell_of_copy(copy.what, copy.outcome).await;
    }
}

/// Runs a command of the window's. If that has been closed by the end, a notification tells of a
/// sign-in that failed or a token that is still alive.
pub async fn for_window(shell: &Arc<Shell>, command: Command) -> Result<Answer, Failure> {
    let (profile, signs_in) = match &command {
        Command::SignIn(sign_in) => (sign_in.profile.clone(), true),
        Command::SignOut { profile } => (profile.clone(), false),
        Command::RemoveProfile { profile } => (Some(profile.clone()), false),
        _ => return shell.keeper.command(command).await,
    };
    let opening = shell.navigation.openings();
    let outcome = shell.keeper.command(command).await;
    if !window::is_open(shell) || opening != shell.navigation.openings() {
        let click = Click { shell, profile };
        match &outcome {
            Ok(Answer::SignedOut { on_server: false }) => click.warn_of_unheard_sign_out().await,
            Err(failure) if failure.code != Code::SignedOut => {
                let verb = if signs_in { "sign in" } else { "sign out" };
                click.unless_failed(verb, outcome.clone()).await;
            }
            _ => {}
        }
    }
    outcome
}

/// Returns at once, so that it can be called from the event loop.
pub fn perform(shell: &Arc<Shell>, action: Action) {
    let shell = shell.clone();
    tauri::async_runtime::spawn(async move {
        let on = |profile| Click {
            shell: &shell,
            profile,
        };
        match action {
            Action::Copy(profile, what) => {
                let profile = profile.or_else(|| shell.snapshot().default_profile.clone());
                on(profile).copy(what).await;
            }
            Action::Refresh(profile) if shell.has_open_promise(&profile) => {
                shell.desktop.show(Some(Destination {
                    profile: Some(profile),
                    page: Page::ConfirmRefresh,
                }));
            }
            Action::Refresh(name) => {
                on(Some(name))
                    .ask("refresh", |profile| Command::Refresh { profile })
                    .await;
            }
            Action::Pause(name) => {
                on(Some(name))
                    .ask("pause", |profile| Command::Pause { profile })
                    .await;
            }
            Action::Resume(name) => {
                on(Some(name))
                    .ask("resume", |profile| Command::Resume { profile })
                    .await;
            }
            Action::SignOut(name) => on(Some(name)).sign_out().await,
            Action::MakeDefault(profile) => {
                on(Some(profile.clone()))
                    .ask("become the default", |_| Command::UseProfile { profile })
                    .await;
            }
            Action::AllowChanges(name) => {
                let open = |profile| Command::OpenGuard {
                    profile,
                    opening: Opening::For {
                        millis: USUAL_LIFT_MS,
                    },
                    who: WHO.into(),
                    agreed: true,
                };
                on(Some(name)).ask("allow changes", open).await;
            }
            Action::BlockChanges(name) => {
                let close = |profile| Command::CloseGuard {
                    profile,
                    turn_on: false,
                    who: WHO.into(),
                };
                on(Some(name)).ask("block changes", close).await;
            }
            Action::Show(destination) => {
                match destination.as_ref().and_then(|it| page_for(&shell, it)) {
                    Some(profile) => on(Some(profile.name)).sign_in_on_page(profile.method).await,
                    None => shell.desktop.show(destination),
                }
            }
            Action::SetDemoOutage(on) => set_demo_outage(&shell, on),
            Action::Quit => shell.keeper.stop(),
        }
    });
}

/// The profile whose sign-in page should be opened for `destination`, in place of Roomkey's own
/// window.
fn page_for(shell: &Shell, destination: &Destination) -> Option<Profile> {
    let view = shell.profile(destination.profile.as_ref()?)?;
    let needs_user = matches!(view.state, State::SigninNeeded | State::SignedOut);
    (destination.page == Page::Session && needs_user && view.profile.method.is_web())
        .then_some(view.profile)
}

/// The menu has closed by the time a click's outcome is known, so a notification tells it. As an
/// answer to the user it is shown even when notifications are turned off.
struct Click<'a> {
    shell: &'a Arc<Shell>,
    profile: Option<String>,
}

impl Click<'_> {
    async fn copy(&self, what: CopyWhat) {
        let profile = self.profile.clone();
        let outcome = self.shell.keeper.command(Command::Copy {
            profile,
            what,
            unseen: false,
        });
        self.tell_of_copy(what, outcome.await).await;
    }

    async fn tell_of_copy(&self, what: CopyWhat, outcome: Result<Answer, Failure>) {
        if let Some(Answer::Copied {
            good_until: Some(until),
            needs,
        }) = self.unless_failed("copy", outcome).await
        {
            if let Some(needs) = needs {
                return self.warn("the copied command needs more", needs).await;
            }
            let headline = match what {
                CopyWhat::Header => "header copied",
                _ => "token copied",
            };
            let body = match until > now() {
                true => format!("It is good until {}.", time_after(now(), until)),
                false => NO_PROMISE.to_owned(),
            };
            let receipt = self.notice(Level::Ok, headline, body);
            // The menu shows the same time, so a failure here needs no window.
            let _ = notifications::show(self.shell, receipt, Kind::Receipt).await;
        }
    }

    async fn sign_in_on_page(&self, method: Method) {
        let sign_in = SignIn {
            profile: self.profile.clone(),
            method: Some(method),
            ..SignIn::default()
        };
        match self
            .shell
            .keeper
            .command(Command::SignIn(sign_in.into()))
            .await
        {
            Ok(_) => {
                let receipt = self.notice(Level::Ok, "signed in", "The session is active.".into());
                let _ = notifications::show(self.shell, receipt, Kind::Receipt).await;
            }
            // The user closed the page, or has one open.
            Err(failure) if failure.code == Code::SignedOut => {}
            Err(failure) => self.warn("could not sign in", failure.to_string()).await,
        }
    }

    async fn sign_out(&self) {
        let mut answer = pin!(self.ask("sign out", |profile| Command::SignOut { profile }));
        let (answer, was_slow) = match timeout(SLOW_SIGN_OUT, &mut answer).await {
            Ok(answer) => (answer, false),
            Err(_) => {
                self.warn("still signing out", SIGN_OUT_UNCONFIRMED.into())
                    .await;
                (answer.await, true)
            }
        };
        let Some(Answer::SignedOut { on_server }) = answer else {
            return;
        };
        if !on_server {
            self.warn_of_unheard_sign_out().await;
        } else if was_slow {
            let receipt = self.notice(Level::Ok, "signed out", "The token has ended.".into());
            let _ = notifications::show(self.shell, receipt, Kind::News).await;
        }
        if let Ok(Answer::Snapshot(after)) = self.shell.keeper.command(Command::Snapshot).await
            && after.has_condition(Code::Keyring)
        {
            self.warn("signed out", NOT_ERASED.into()).await;
        }
    }

    async fn warn_of_unheard_sign_out(&self) {
        self.warn("signed out here only", SIGN_OUT_UNHEARD.into())
            .await;
    }

    async fn ask(
        &self,
        verb: &str,
        command: impl FnOnce(Option<String>) -> Command,
    ) -> Option<Answer> {
        let command = command(self.profile.clone());
        self.unless_failed(verb, self.shell.keeper.command(command).await)
            .await
    }

    async fn unless_failed(&self, verb: &str, outcome: Result<Answer, Failure>) -> Option<Answer> {
        match outcome {
            Ok(answer) => Some(answer),
            Err(failure) => {
                self.warn(&format!("could not {verb}"), failure.to_string())
                    .await;
                None
            }
        }
    }

    async fn warn(&self, headline: &str, body: String) {
        let notice = self.notice(Level::Warning, headline, body);
        let destination = notice.destination.clone();
        let shown = notifications::show(self.shell, notice, Kind::News).await;
        if shown.is_err() {
            self.shell.desktop.show(Some(destination));
        }
    }

    fn notice(&self, level: Level, headline: &str, body: String) -> Notice {
        let view = self
            .profile
            .as_ref()
            .and_then(|name| self.shell.profile(name));
        let subject = view.map_or_else(|| crate::PRODUCT.into(), |view| title(&view.profile));
        Notice {
            title: format!("{subject}: {headline}"),
            body,
            level,
            destination: Destination {
                profile: self.profile.clone(),
                page: Page::Session,
            },
        }
    }
}

pub fn set_demo_outage(shell: &Shell, on: bool) {
    let Some(demo) = &shell.demo else { return };
    for profile in demo.set_outage(on) {
        // Refreshes or checks at once. Otherwise the change would not show until the next refresh
        // is due.
        let keeps_promise = !on && shell.has_open_promise(profile);
        let (keeper, profile) = (shell.keeper.clone(), Some((*profile).into()));
        let command = if keeps_promise {
            Command::Check { profile }
        } else {
            Command::Refresh { profile }
        };
        tauri::async_runtime::spawn(async move { keeper.command(command).await });
    }
    shell.demo_changed.notify_one();
}
