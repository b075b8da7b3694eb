//! `login --web` and `login --browser`, which wait while the user signs in on a page.

use roomkey_protocol::internal::{
    Code, Failure, Method, Owner, ProfileView, Remedy, SavedSecret, SignIn,
};
use roomkey_protocol::words::{command_line, shell_word};

use crate::arguments::Login;
use crate::link::Link;
use crate::problem::{Result, login_command};
use crate::start;
use crate::terminal::{Printout, caution, prompt};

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
    let note = if method == Method::Browser && roomkey_extension::internal::is_managed() {
        "Waiting for your browser. Sign in to Control Room there. Ctrl+C gives up."
    } else if method == Method::Browser {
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

/// If the page led to another Control Room and the user wants that one, `sign_in` is now for it.
pub fn offer_address(failure: &Failure, sign_in: &mut SignIn) -> Result<bool> {
    let Some(Remedy::UseAddress { url }) = &failure.remedy else {
        return Ok(false);
    };
    caution(failure.cause.clone());
    if !prompt::confirm(&format!("Sign in at {url} instead?"))? {
        return Ok(false);
    }
    sign_in.url = Some(url.clone());
    // A pin vouches for one server.
    sign_in.connection.get_or_insert_default().pin = None;
    Ok(true)
}

/// Says how to make the same sign-in at `url`. Nothing was saved, so its options are needed again.
pub fn command_for(url: &str, sign_in: &SignIn) -> String {
    let login = login_command(sign_in.method.unwrap_or(Method::Web));
    let command = format!("{login} --url {}", shell_word(url));
    let command = command_line(&command, sign_in.profile.as_deref());
    format!("To do so, run `{command}`, with any other options that you gave.")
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
