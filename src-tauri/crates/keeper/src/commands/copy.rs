//! Copy: the text is made here, so that no token passes through the window.

use std::sync::Arc;

use roomkey_protocol::internal::{
    Caller, Code, CopyWhat, Failure, Handout, Remedy, Secret, UnixMs,
};
use roomkey_protocol::words::{TOKEN_HEADER, quote_for_shell, quote_powershell};

use super::context::Context;
use crate::machine::desktop::Desktop;
use crate::machine::stopping;
use crate::sessions::{LentToken, Waits};

/// A harmless call that any signed-in user can make, to be replaced by the one they want.
const EXAMPLE_PATH: &str = "/v2/settings/version/details";

/// In Windows PowerShell, `curl` is another program, whose error would show the token.
const CURL: &str = if cfg!(windows) { "curl.exe" } else { "curl" };

/// A command's copy meets the guard, since a script can read the clipboard. A click's does not.
pub async fn for_command(
    context: &Context,
    name: Option<&str>,
    what: CopyWhat,
    waits: Option<Waits>,
) -> Result<Option<UnixMs>, Failure> {
    if waits.is_none() {
        return run(context, name, what, "Copy token", None).await;
    }
    let caller = Caller {
        who: "roomkey copy".into(),
        read_only: false,
    };
    if !matches!(what, CopyWhat::GatewayKey | CopyWhat::Postman) {
        context
            .sessions
            .permit_token(&context.find(name)?.id, &caller)?;
    }
    run(context, name, what, &caller.who, waits).await
}

/// Returns how long what was copied is good for, if it goes stale at all. `who` is for the log.
pub async fn run(
    context: &Context,
    name: Option<&str>,
    what: CopyWhat,
    who: &str,
    waits: Option<Waits>,
) -> Result<Option<UnixMs>, Failure> {
    desktop(context)?;
    let write: fn(&Handout) -> String = match what {
        CopyWhat::Token => |handout| handout.token.expose().to_owned(),
        CopyWhat::Header => header,
        CopyWhat::Curl => curl,
        CopyWhat::Powershell => powershell,
        CopyWhat::GatewayKey | CopyWhat::Postman => {
            return put(context, gateway_text(context, name, what)?)
                .await
                .map(|()| None);
        }
    };
    let id = context.find(name)?.id;
    let (LentToken { handout, .. }, ticket) = context.sessions.obtain_copy(&id, waits).await?;
    let (text, good_until) = (Secret::new(write(&handout)), handout.good_until);
    let copied = put(context, text.clone()).await;
    copied.inspect_err(|_| context.sessions.copy_failed(&id, ticket))?;
    context.sessions.note_copy(&id, handout, text);
    context.sessions.note_token(&id, who, None);
    Ok(Some(good_until))
}

fn desktop(context: &Context) -> Result<Arc<dyn Desktop>, Failure> {
    context.machine.desktop.clone().ok_or_else(|| {
        Failure::new(
            Code::NoDesktop,
            "Copying needs the tray app, and only the headless agent is running.",
            "Start roomkey-tray, or pipe `roomkey token` to your clipboard tool.",
        )
        .with(Remedy::RunNamedCommand)
    })
}

pub async fn put(context: &Context, text: Secret) -> Result<(), Failure> {
    let desktop = desktop(context)?;
    let copied = tokio::task::spawn_blocking(move || desktop.copy(&text));
    copied.await.unwrap_or_else(|_| Err(stopping()))
}

fn gateway_text(context: &Context, name: Option<&str>, what: CopyWhat) -> Result<Secret, Failure> {
    let profiles = context.profiles.lock();
    let entry = profiles.find(name)?;
    let (url, key) = entry.gateway.address_and_key()?;
    Ok(match what {
        CopyWhat::Postman => {
            roomkey_gateway::internal::postman_environment(&entry.profile.name, &url, &key)
        }
        _ => key,
    })
}

fn header(handout: &Handout) -> String {
    format!("{TOKEN_HEADER}: {}", handout.token.expose())
}

fn curl(handout: &Handout) -> String {
    format!(
        "{CURL} -H {} {}",
        quote_anywhere(&header(handout)),
        quote_anywhere(&example(handout))
    )
}

fn powershell(handout: &Handout) -> String {
    format!(
        "Invoke-RestMethod -Headers @{{ '{TOKEN_HEADER}' = {} }} -Uri {}",
        quote_powershell(handout.token.expose()),
        quote_powershell(&example(handout)),
    )
}

fn example(handout: &Handout) -> String {
    format!("{}{EXAMPLE_PATH}", handout.url)
}

/// Double quotes work in cmd.exe too, and are safe for the characters of a JWT and an address.
fn quote_anywhere(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || " -_.:/=+[]".contains(c);
    if text.chars().all(plain) {
        format!("\"{text}\"")
    } else {
        quote_for_shell(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn handout(token: &str) -> Handout {
        Handout {
            profile: "dev".into(),
            url: "https://cr.example".into(),
            token: Secret::new(token),
            good_until: 0,
            expires_at: 0,
        }
    }

    #[test]
    fn a_curl_command_for_a_jwt_pastes_into_any_shell() {
        let words =
            r#"-H "X-Authorization: a.b-c_d" "https://cr.example/v2/settings/version/details""#;
        assert_eq!(curl(&handout("a.b-c_d")), format!("{CURL} {words}"));
    }

    #[test]
    fn a_token_cannot_run_a_command_when_pasted() {
        let odd = handout("a'$(id)");
        let quoted = if cfg!(windows) {
            "a''$(id)' "
        } else {
            r"a'\''$(id)' "
        };
        assert!(curl(&odd).contains(&format!(" -H 'X-Authorization: {quoted}")));
        assert!(powershell(&odd).contains("= 'a''$(id)' }"));
    }
}
