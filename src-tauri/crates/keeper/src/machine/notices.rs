//! The words of each notification: which profile, why, and what to do.

use roomkey_protocol::internal::{Destination, Failure, Level, Page, Profile, Reason, UnixMs, now};
use roomkey_protocol::words::{command_line, time_after};
use roomkey_session::internal::News;

use super::desktop::Notice;

pub fn about(profile: &str, page: Page, level: Level, headline: &str, body: String) -> Notice {
    Notice {
        title: format!("{profile}: {headline}"),
        body,
        level,
        destination: Destination {
            profile: Some(profile.to_owned()),
            page,
        },
    }
}

pub fn about_machine(title: &str, failure: &Failure) -> Notice {
    Notice {
        title: title.to_owned(),
        body: failure.to_string(),
        level: Level::Warning,
        destination: Destination {
            profile: None,
            page: Page::Settings,
        },
    }
}

pub fn about_session(profile: &Profile, news: &News, expires_at: Option<UnixMs>) -> Notice {
    let (level, headline, body) = match news {
        News::Failing(failure) => {
            let lasts = expires_at
                .map(|at| format!("; the token runs out at {}", time_after(now(), at)))
                .unwrap_or_default();
            (
                Level::Warning,
                "refresh failed",
                format!("{failure} Roomkey keeps trying{lasts}."),
            )
        }
        News::Lost(reason, failure) => {
            let headline = match reason {
                Reason::Expired => "session expired",
                Reason::Displaced => "signed out by Control Room",
                Reason::Rejected => "sign-in rejected",
            };
            let click = match profile.method.is_web() {
                true => " Click here to open the sign-in page.",
                false => "",
            };
            (Level::Error, headline, format!("{failure}{click}"))
        }
        News::Recovered => (
            Level::Ok,
            "session restored",
            "The session is active again. There is nothing to do.".to_owned(),
        ),
        News::SignedOutInBrowser => (
            Level::Warning,
            "signed out in your browser",
            "The shared session has ended, so scripts get no token. Sign in to Control Room in your browser, and Roomkey follows.".to_owned(),
        ),
        News::KeptForScripts => (
            Level::Warning,
            "still signed in for scripts",
            format!(
                "Your browser has dropped the shared session, but it still works, and Roomkey keeps it alive. To end it, click here and choose Sign out, or run {}.",
                command_line("logout", Some(&profile.name))
            ),
        ),
    };
    about(&profile.name, Page::Session, level, headline, body)
}
