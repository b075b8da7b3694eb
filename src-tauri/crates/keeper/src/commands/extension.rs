//! The browser extension, as the window and `doctor` see it.

use roomkey_protocol::internal::{
    ExtensionInfo, Failure, Finding, Level, Method, Profile, Sharing,
};

use super::context::Context;

pub fn stop_sharing(context: &Context, name: &str) -> Result<(), Failure> {
    let id = context.find(Some(name))?.id;
    let method = context.sessions.saved_method(&id).unwrap_or(Method::Web);
    let stop = |profile: &mut Profile| profile.method = method;
    context.profiles.lock().edit(&id, stop)
}

pub fn info(context: &Context) -> ExtensionInfo {
    let sessions = &context.sessions;
    let mut info = ExtensionInfo::default();
    info.folders = roomkey_extension::internal::folders(&context.home);
    info.connected = sessions.read_browsers(|it| it.is_connected());
    info.sites = sessions.shared_sites();
    info
}

/// The extension's findings. If the profile shares the browser's session, there is one for each
/// step from the installed files to the open page.
pub fn findings(context: &Context, profile: Option<&Profile>) -> Vec<Finding> {
    let mut findings = roomkey_extension::internal::findings(&context.home);
    let sites = context.sessions.shared_sites();
    let site = profile.and_then(|profile| sites.iter().find(|it| it.profile == profile.name));
    let Some(site) = site else {
        findings.retain(|it| it.level != Level::Info);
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
