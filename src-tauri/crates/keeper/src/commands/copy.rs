//! Copy: the text is made here, so that no token passes through the window.

use std::sync::Arc;

use roomkey_protocol::internal::{Caller, Code, CopyWhat, Failure, Remedy, Route, Secret, UnixMs};

use super::context::Context;
use super::example_call::{self, Example};
use crate::machine::desktop::Desktop;
use crate::machine::stopping;
use crate::sessions::{LentToken, Waits};

#[derive(Default)]
pub struct Copied {
    /// None for what does not go stale.
    pub good_until: Option<UnixMs>,
    /// What a copied command lacks to reach the server.
    pub needs: Option<String>,
}

/// A command's copy meets the guard, since a script can read the clipboard. A click's does not.
pub async fn for_command(
    context: &Context,
    name: Option<&str>,
    what: CopyWhat,
    waits: Option<Waits>,
) -> Result<Copied, Failure> {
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

/// `who` is for the log.
pub async fn run(
    context: &Context,
    name: Option<&str>,
    what: CopyWhat,
    who: &str,
    waits: Option<Waits>,
) -> Result<Copied, Failure> {
    desktop(context)?;
    let write: fn(&Secret, &Route) -> Example = match what {
        CopyWhat::Token => example_call::token,
        CopyWhat::Header => example_call::header,
        CopyWhat::Curl => example_call::curl,
        CopyWhat::Powershell => example_call::powershell,
        CopyWhat::GatewayKey | CopyWhat::Postman => {
            put(context, gateway_text(context, name, what)?).await?;
            return Ok(Copied::default());
        }
    };
    let id = context.find(name)?.id;
    let (LentToken { handout, route, .. }, ticket) =
        context.sessions.obtain_copy(&id, waits).await?;
    let Example { text, needs } = write(&handout.token, &route);
    let copied = put(context, text.clone()).await;
    copied.inspect_err(|_| context.sessions.copy_failed(&id, ticket))?;
    let good_until = Some(handout.good_until);
    context.sessions.note_copy(&id, handout, text);
    context.sessions.note_token(&id, who, None);
    Ok(Copied { good_until, needs })
}

fn desktop(context: &Context) -> Result<Arc<dyn Desktop>, Failure> {
    context.machine.desktop.clone().ok_or_else(|| {
        Failure::new(
            Code::NoDesktop,
            "Copying needs the tray app, and only `roomkey agent` is running.",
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
