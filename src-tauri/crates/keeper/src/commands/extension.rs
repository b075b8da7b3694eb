//! The browser extension, as the window and `doctor` see it.

use roomkey_extension::internal::{folders, is_managed, unregistered};
use roomkey_protocol::internal::{
    ExtensionInfo, Failure, Finding, Level, Method, MissingLink, Profile, Sharing,
};

use super::context::Context;

pub async fn stop_sharing(context: &Context, name: &str) -> Result<(), Failure> {
    let Profile { id, method, .. } = context.find(Some(name))?;
    if method != Method::Browser {
        return Ok(());
    }
    context.sessions.ready(&id).await;
    let method = context.sessions.saved_method(&id).unwrap_or(Method::Web);
    let stop = |profile: &mut Profile| profile.method = method;
    context.profiles.lock().edit(&id, stop)?;
    context.sessions.left_browser(&id).await;
    context.machine.settle_keyring().await;
    Ok(())
}

pub fn missing_link(context: &Context, origin: &str) -> MissingLink {
    match context.sessions.read_browsers(|it| it.missing_link(origin)) {
        MissingLink::Extension | MissingLink::Page if is_managed() => MissingLink::CompanyExtension,
        MissingLink::Extension if folders(&context.home).is_none() => MissingLink::Installation,
        link => link,
    }
}

pub fn info(context: &Context) -> ExtensionInfo {
    let sessions = &context.sessions;
    let mut info = ExtensionInfo::default();
    info.folders = folders(&context.home);
    info.unregistered = unregistered().into_iter().map(Into::into).collect();
    info.is_managed = is_managed();
    info.connected = sessions.read_browsers(|it| it.is_connected());
    info.sites = sessions.shared_sites();
    let awaited = sessions.read_browsers(|it| it.awaited().next());
    info.missing = awaited.map(|site| missing_link(context, &site.origin));
    info
}

/// The extension's findings. If the profile shares the browser's session, there is one for each
/// step from the installed files to the open page.
pub fn findings(context: &Context, profile: Option<&Profile>) -> Vec<Finding> {
    let mut findings = roomkey_extension::internal::findings(&context.home);
    let sites = context.sessions.shared_sites();
    let site = profile.and_then(|profile| sites.iter().find(|it| it.profile == profile.name));
    let Some(site) = site else {
        // A lone note says only that there is no extension, which this profile does not need.
        if matches!(&findings[..], [only] if only.level == Level::Info) {
            findings.clear();
        }
        return findings;
    };
    let (connected, pages) = (context.sessions).read_browsers(|it| (it.is_connected(), it.pages()));
    if !connected {
        let finding = Finding::new("Browser", Level::Info, "No extension is connected.");
        findings.push(finding.advising(
            "That is as it should be with no Control Room tab open. If one is, load the extension and choose Allow in its popup.",
        ));
        return findings;
    }
    findings.push(Finding::new(
        "Browser",
        Level::Ok,
        "The extension is connected.",
    ));
    let has_page = pages.iter().any(|page| page.origin == site.origin);
    let page = |level, detail| Finding::new("Browser page", level, detail);
    findings.push(match site.sharing {
        Sharing::WithPage => page(Level::Ok, "It holds the session's token."),
        Sharing::Checking => page(Level::Info, "Its token is being checked."),
        Sharing::AnotherUser => page(Level::Warning, "It is signed in as another user.").advising(
            "Sign in there as this profile's user, or run `roomkey login --browser` to change.",
        ),
        Sharing::Stopped => page(Level::Info, "This profile is not following it.")
            .advising("Run `roomkey login --browser`."),
        _ if has_page => page(Level::Warning, "It holds no token of this session.")
            .advising("Sign in to Control Room in the browser."),
        _ => page(
            Level::Info,
            "None of this Control Room is open, or allowed.",
        )
        .advising("Open one, and choose Allow in the extension's popup."),
    });
    findings
}
