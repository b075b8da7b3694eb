//! `login --web`: the tray app shows the page, so there must be one.

use roomkey_protocol::{Code, Failure, Method, Owner, ProfileView, SavedSecret};

use crate::arguments::Login;
use crate::link::Link;
use crate::problem::Result;
use crate::start;

/// What the options ask for, or else the page if the profile has no other way to sign in.
pub fn method(options: &Login, known: Option<&ProfileView>) -> Option<Method> {
    match known {
        _ if options.windows_account => Some(Method::WebAsWindowsUser),
        _ if options.web => Some(Method::Web),
        Some(view) if view.saved_secret != SavedSecret::Usable && !options.retry_saved => {
            Some(view.profile.method).filter(|method| method.is_web())
        }
        _ => None,
    }
}

/// A tray app that is started here takes over from the agent.
pub fn require_tray(link: &Link) -> Result<()> {
    let has_tray = || link.snapshot().map(|it| it.owner == Owner::Tray);
    if has_tray()? || (link.may_start && start::tray_over_agent(&link.home, has_tray)?) {
        return Ok(());
    }
    Err(Failure::new(
        Code::NoDesktop,
        "The sign-in page needs the tray app on a desktop, and none could be used here.",
        "Use `roomkey login --api-key-stdin` or `--password-stdin`. Or sign in with a browser, and give its token to `roomkey login --token-stdin`.",
    ))
}
