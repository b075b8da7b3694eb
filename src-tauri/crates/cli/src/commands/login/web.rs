//! `login --web` and `login --browser`, which wait while the user signs in on a page.

use roomkey_protocol::internal::{Code, Failure, Method, Owner, ProfileView, Remedy, SavedSecret};

use crate::arguments::Login;
use crate::link::Link;
use crate::problem::Result;
use crate::start;
use crate::terminal::{Printout, caution};

/// What the options ask for, or else the page if the profile has no other way to sign in.
pub fn method(options: &Login, known: Option<&ProfileView>) -> Option<Method> {
    match known {
        _ if options.windows_account => Some(Method::WebAsWindowsUser),
        _ if options.web => Some(Method::Web),
        _ if options.browser => Some(Method::Browser),
        Some(view) if view.saved_secret != SavedSecret::Usable && !options.retry_saved => {
            Some(view.profile.method).filter(|method| method.has_page())
        }
        _ => None,
    }
}

/// Readies what shows the page, and says what the user is to do.
pub fn prepare(link: &Link, method: Method) -> Result<()> {
    let note = if method == Method::Browser {
        if roomkey_extension::internal::folders(&link.home).is_none() {
            caution(
                "This release's extension is not installed. Run `roomkey extension install` in another terminal.",
            );
        }
        "Waiting for your browser. Sign in to Control Room there, and choose Allow in the Roomkey extension. Ctrl+C gives up."
    } else {
        require_tray(link)?;
        "Sign in on the page that opens. Ctrl+C closes it."
    };
    Printout::default().line([note]).tell();
    Ok(())
}

/// A tray app that is started here takes over from the agent.
fn require_tray(link: &Link) -> Result<()> {
    let has_tray = || link.snapshot().map(|it| it.owner == Owner::Tray);
    if has_tray()? || (link.may_start && start::tray_over_agent(&link.home, has_tray)?) {
        return Ok(());
    }
    Err(Failure::new(
        Code::NoDesktop,
        "The sign-in page needs the tray app on a desktop, and none could be used here.",
        "Use `roomkey login --api-key-stdin` or `--password-stdin`. Or sign in with a browser, and give its token to `roomkey login --token-stdin`.",
    ).with(Remedy::RunNamedCommand))
}
