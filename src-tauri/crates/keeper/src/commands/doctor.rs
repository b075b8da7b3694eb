//! `doctor`: this machine's part, then the server's.

use roomkey_control_room::internal::{Client, clean_address};
use roomkey_protocol::internal::{
    Code, CompanyPolicy, Failure, Finding, KEY_EXPOSED, Level, Route, Servers, VERSION,
};

use super::context::Context;
use super::extension;

pub async fn run(
    context: &Context,
    name: Option<&str>,
    url: Option<&str>,
) -> Result<Vec<Finding>, Failure> {
    let route = route_to_examine(context, name, url)?;
    let server = async {
        match &route {
            Some(route) => Client::new(route).diagnose().await,
            None => vec![
                Finding::new(
                    "Server",
                    Level::Info,
                    "There is no profile, so no server was checked.",
                )
                .advising("Sign in, or give an address to check."),
            ],
        }
    };
    let (mut findings, server) = tokio::join!(examine_machine(context), server);
    findings.extend(extension::findings(
        context,
        context.find(name).ok().as_ref(),
    ));
    findings.extend(server);
    Ok(findings)
}

/// Another address is reached as the profile's is, but never trusted by the profile's pin.
fn route_to_examine(
    context: &Context,
    name: Option<&str>,
    url: Option<&str>,
) -> Result<Option<Route>, Failure> {
    let known = match context.profiles.lock().find(name) {
        Ok(entry) => Some(context.machine.route_of(&entry.profile)),
        // If a profile was named and does not exist, that is an error: the check must not go ahead
        // with default settings.
        Err(failure)
            if failure.code == Code::UnknownProfile && (url.is_none() || name.is_some()) =>
        {
            return Err(failure);
        }
        Err(_) => None,
    };
    let Some(url) = url else { return Ok(known) };
    let mut route = known.unwrap_or_default();
    // Nothing secret is sent, so plain http needs no consent here.
    let url = clean_address(url, true)?;
    if route.url != url {
        route.connection.pin = None;
    }
    route.connection.allow_http = true;
    Ok(Some(Route { url, ..route }))
}

async fn examine_machine(context: &Context) -> Vec<Finding> {
    let machine = &context.machine;
    let owner = if machine.desktop.is_some() {
        "tray app"
    } else {
        "`roomkey agent`"
    };
    let (os, processor) = (std::env::consts::OS, std::env::consts::ARCH);
    let mut findings = vec![Finding::new(
        "Roomkey",
        Level::Ok,
        format!("{VERSION}, {owner}, on {os} {processor}."),
    )];

    let (conditions, is_broken) = (machine.conditions(), context.profiles.lock().is_broken());
    let condition = |code| conditions.iter().find(|condition| condition.code == code);
    findings.push(match condition(Code::Config) {
        Some(failure) if is_broken => failure.as_finding("Settings", Level::Error),
        Some(failure) => failure.as_finding("Settings", Level::Warning),
        None => Finding::new("Settings", Level::Ok, "They can be read."),
    });
    findings.extend(policy_findings(context.profiles.lock().policy()));
    findings
        .extend(condition(Code::Storage).map(|failure| failure.as_finding("State", Level::Error)));

    machine.vault.flush().await;
    findings.push(match machine.vault.failure() {
        Some(failure) => failure.as_finding("Keyring", Level::Warning),
        None if machine.uses_keyring => Finding::new("Keyring", Level::Ok, "It answers."),
        None => Finding::new("Keyring", Level::Info, "Not used: secrets stay in memory."),
    });

    match machine.desktop.clone() {
        Some(desktop) => {
            findings.extend(
                tokio::task::spawn_blocking(move || desktop.findings())
                    .await
                    .unwrap_or_default(),
            );
        }
        None => findings.extend(
            ["Tray host", "Notifications", "Clipboard"]
                .map(|check| Finding::new(check, Level::Info, "Not used by `roomkey agent`.")),
        ),
    }
    let profiles = context.profiles.lock();
    let failed = profiles
        .entries()
        .iter()
        .filter_map(|entry| entry.gateway.problem());
    findings.extend(failed.map(|failure| failure.as_finding("Gateway", Level::Error)));
    if (profiles.entries().iter()).any(|it| it.profile.gateway && it.gateway.key_is_exposed()) {
        let finding = Finding::new("Gateway", Level::Warning, KEY_EXPOSED);
        findings.push(finding.advising("Replace the gateway's key, and the tools' keys too."));
    }
    findings
}

/// The values as they were read, so that an administrator can see what a file has come to mean.
fn policy_findings(policy: &CompanyPolicy) -> Vec<Finding> {
    const CHECK: &str = "Policy";
    let list = |items: &[String]| (!items.is_empty()).then(|| items.join(", "));
    let off = |is_on: bool| (!is_on).then(|| "false".to_owned());
    let allowed = match &policy.allowed_servers {
        Servers::All => None,
        Servers::Only(servers) => list(servers).or(Some("none".into())),
    };
    let guarded = match &policy.guarded_servers {
        Servers::All => Some("all".into()),
        Servers::Only(servers) => list(servers),
    };
    let values = [
        ("servers", list(&policy.servers)),
        ("allowed_servers", allowed),
        ("guarded_servers", guarded),
        ("gateway", off(policy.gateway)),
        ("sharing", off(policy.sharing)),
        ("saved_passwords", off(policy.saved_passwords)),
        ("extension_ids", list(&policy.extension_ids)),
    ];
    let level = policy.unread().map_or(Level::Warning, |_| Level::Error);
    let mut findings = Vec::from_iter(policy.problem.iter().map(|it| it.as_finding(CHECK, level)));
    findings.extend(values.into_iter().filter_map(|(key, value)| {
        Some(Finding::new(
            CHECK,
            Level::Info,
            format!("{key}: {}", value?),
        ))
    }));
    if findings.is_empty() {
        findings.push(Finding::new(
            CHECK,
            Level::Ok,
            "None restricts Roomkey on this computer.",
        ));
    }
    findings
}
