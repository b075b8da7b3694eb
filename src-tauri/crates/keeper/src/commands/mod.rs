//! Carries out each command, whether it came from the window or the socket.

mod bot;
mod browser;
mod context;
pub mod copy;
mod doctor;
mod edits;
mod example_call;
mod extension;
mod gateway;
mod guard;
mod guard_question;
pub mod keys;
mod log;
mod page;
pub mod removal;
mod rights;
mod sign_in;
pub mod snapshot;

use roomkey_control_room::internal::claims;
use roomkey_protocol::internal::{Answer, Command, Failure};
use roomkey_session::internal::Want;

pub use context::Context;
use copy::Copied;

use crate::sessions::{Shown, Waits};

/// Where a command comes from.
pub enum Source {
    /// A person's click in the window or the tray.
    App,
    /// Any program. It hears why a command is held up, and closes this when it leaves.
    Socket(Waits),
}

pub async fn run(context: &Context, command: Command, source: Source) -> Result<Answer, Failure> {
    context.follow_config().await;
    let waits = match &source {
        Source::App => None,
        Source::Socket(waits) => Some(waits.clone()),
    };
    let sessions = &context.sessions;
    let id = |name: Option<String>| context.find(name.as_deref()).map(|profile| profile.id);
    let done = |()| Answer::Done;
    let extension = |()| Answer::Extension(extension::info(context));
    match command {
        Command::Snapshot => Ok(Answer::Snapshot(snapshot::once_read(context).await.into())),
        Command::SignIn(request) => sign_in::run(context, *request, waits).await,
        Command::SignInOutlook {
            profile,
            url,
            user,
            method,
        } => {
            sign_in::outlook(context, profile.as_deref(), &url, &user, method).map(Answer::Outlook)
        }
        Command::CancelSignIn => {
            context.sign_in_cancelled.notify_waiters();
            Ok(Answer::Done)
        }
        Command::SignOut { profile } => {
            let on_server = sessions.sign_out(&id(profile)?).await?;
            context.machine.settle_keyring().await;
            Ok(Answer::SignedOut { on_server })
        }
        Command::Refresh { profile } => {
            sessions.obtain(&id(profile)?, Want::Refresh, waits).await?;
            Ok(Answer::Done)
        }
        Command::Check { profile } => id(profile).map(|id| sessions.suspect(&id)).map(done),
        Command::CountProxyRefusal { profile } => id(profile)
            .map(|id| sessions.count_proxy_refusal(&id))
            .map(done),
        Command::Pause { profile } => sessions.set_paused(&id(profile)?, true).await.map(done),
        Command::Resume { profile } => sessions.set_paused(&id(profile)?, false).await.map(done),
        Command::Copy {
            profile,
            what,
            unseen,
        } => {
            let copied = copy::for_command(context, profile.as_deref(), what, waits).await;
            let outcome =
                copied.map(|Copied { good_until, needs }| Answer::Copied { good_until, needs });
            if let Some(desktop) = context.machine.desktop.as_ref().filter(|_| unseen) {
                desktop.tell_of_copy(profile, what, outcome.clone());
            }
            outcome
        }

        Command::UseProfile { profile } => edits::use_profile(context, &profile).map(done),
        Command::RenameProfile { profile, to } => edits::rename(context, &profile, &to).map(done),
        Command::RemoveProfile { profile } => removal::remove(context, &profile).await,
        Command::EditProfile { profile, edit } => edits::edit(context, &profile, *edit).map(done),
        Command::OpenGuard {
            profile,
            opening,
            who,
            agreed,
        } => {
            let opened = guard::open(context, profile.as_deref(), opening, &who, agreed, &source);
            opened.await.map(done)
        }
        Command::CloseGuard {
            profile,
            turn_on,
            who,
        } => guard::close(context, profile.as_deref(), turn_on, &who)
            .await
            .map(done),
        Command::AnswerGuardRequest { id, agreed } => {
            context
                .guard_question
                .answer(id, agreed && matches!(source, Source::App));
            Ok(Answer::Done)
        }
        Command::Log(query) => log::read(context, query).await.map(Answer::Log),
        Command::SetSettings { settings } => edits::set_settings(context, settings).map(done),
        Command::RetryKeyring => {
            context.machine.vault.retry();
            context.machine.flush_keyring().await;
            Ok(Answer::Done)
        }

        Command::Access { profile } => {
            let view = rights::of(context, profile.as_deref())?.view();
            Ok(Answer::Access(Box::new(view)))
        }
        Command::Can { profile, question } => {
            rights::verdicts(context, profile.as_deref(), |access| match question {
                Some(question) => roomkey_access::internal::answer(access, &question),
                None => Ok(roomkey_access::internal::tasks(access)),
            })
        }
        // The window says once how old the list is, and not in each answer.
        Command::SearchRights { profile, text } => {
            let access = rights::of(context, profile.as_deref())?.access;
            roomkey_access::internal::search(&access, &text).map(Answer::Verdicts)
        }
        Command::Explain {
            profile,
            method,
            path,
        } => rights::verdicts(context, profile.as_deref(), |access| {
            Ok(roomkey_access::internal::explain(access, &method, &path))
        }),
        Command::CanWithBot { profile, task, bot } => {
            let verdict = bot::judge(context, profile.as_deref(), &task, &bot, waits).await?;
            Ok(Answer::Bot(Box::new(verdict)))
        }
        Command::DescribeRoute { method, path } => Ok(Answer::Route(
            roomkey_access::internal::describe_route(&method, &path),
        )),
        Command::Diff { left, right } => {
            let left = rights::of(context, Some(&left))?.access;
            let right = rights::of(context, Some(&right))?.access;
            Ok(Answer::Difference(roomkey_access::internal::difference(
                &left, &right,
            )))
        }
        Command::Claims { profile } => {
            let token = sessions.token(&id(profile)?);
            Ok(Answer::Claims(
                token.as_ref().map(claims).unwrap_or_default(),
            ))
        }
        Command::Activity { profile } => {
            let lines = sessions.read(&id(profile)?, Shown::activity);
            Ok(Answer::Activity(lines.unwrap_or_default()))
        }

        Command::SetGateway { profile, change } => {
            gateway::set(context, profile.as_deref(), change)
                .await
                .map(done)
        }
        Command::Keys { profile } => keys::list(context, profile.as_deref()),
        Command::AddAndCopyKey { profile, key } => {
            keys::add_and_copy(context, profile.as_deref(), &key).await
        }
        Command::RemoveKey { profile, name } => keys::remove(context, profile.as_deref(), &name),
        Command::GatewayCalls { profile } => {
            let calls = context
                .profiles
                .lock()
                .find(profile.as_deref())?
                .gateway
                .calls();
            Ok(Answer::GatewayCalls(calls))
        }

        Command::Extension => Ok(extension(())),
        Command::InstallExtension => roomkey_extension::internal::install(&context.home)
            .map(drop)
            .map(extension),
        Command::StopWaitingForBrowser => {
            sessions.change_browsers(|it| it.stop_waiting());
            Ok(extension(()))
        }
        Command::StopSharing { profile } => extension::stop_sharing(context, &profile)
            .await
            .map(extension),

        Command::Doctor { profile, url } => {
            let findings = doctor::run(context, profile.as_deref(), url.as_deref()).await;
            findings.map(Answer::Findings)
        }
    }
}
