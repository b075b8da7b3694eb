//! `extension install` and `extension remove`, for one user.

use roomkey_protocol::internal::{Code, Command, Home, Method, Profile};
use roomkey_store::internal::ConfigFile;

use super::company_extension as company;
use crate::arguments::ExtensionAction;
use crate::link::Link;
use crate::problem::Result;
use crate::terminal::{Printout, bold, caution, data, done, plain};

pub fn run(action: ExtensionAction) -> Result<()> {
    match action {
        ExtensionAction::Install { machine: true, .. } => company::register(),
        ExtensionAction::Install { output, .. } => install(&Home::of_this_user()?, output.json),
        ExtensionAction::Remove { machine: true } => company::unregister(),
        ExtensionAction::Remove { .. } => remove(Home::of_this_user()?),
        ExtensionAction::Export {
            folder,
            url,
            revision,
        } => company::export(&folder, &url, revision),
        ExtensionAction::Policy {
            folder,
            hosted_at,
            output,
        } => company::policy(&folder, &hosted_at, output.json),
    }
}

fn install(home: &Home, json: bool) -> Result<()> {
    let folders = roomkey_extension::internal::install(home)?;
    let lacking = roomkey_extension::internal::unregistered().join(", ");
    if !lacking.is_empty() {
        caution(format!(
            "Roomkey may not write to the settings of {lacking}, so sharing will not work there. If you need it there, ask your administrator."
        ));
    }
    let obstacles = roomkey_extension::internal::browser_policy_findings();
    for finding in &obstacles {
        let next = finding.next.as_deref().unwrap_or_default();
        caution(format!("{} {next}", finding.detail));
    }
    if json {
        return data::print_json(&folders);
    }
    if roomkey_extension::internal::is_managed() {
        match obstacles.is_empty() {
            true => {
                done("Your company installs the extension itself. Run `roomkey login --browser`.")
            }
            false => caution("Sharing may not work in that browser until this is mended."),
        }
        return Ok(());
    }
    done(match lacking.is_empty() {
        true => "Registered Roomkey with Chrome, Edge, Chromium and Firefox. Three steps are left.",
        false => "Registered Roomkey with the other browsers. Three steps are left.",
    });
    Printout::default()
        .line(["1. Load the extension."])
        .line(["   Edge, Chrome: open edge://extensions or chrome://extensions, and turn on Developer mode,"])
        .line(["   which must stay on. Choose Load unpacked, and pick"])
        .line([plain("     "), bold(&folders.chromium)])
        .line(["   Firefox, until it restarts: in about:debugging choose Load Temporary Add-on, and pick manifest.json in"])
        .line([plain("     "), bold(&folders.firefox)])
        .line(["2. Open Control Room, click the puzzle icon in the toolbar, then Roomkey, and choose Allow."])
        .line([plain("3. Run "), bold("roomkey login --browser")])
        .print()
}

/// The files go even if a profile could not be changed, since an uninstaller relies on that.
fn remove(home: Home) -> Result<()> {
    let stopped = stop_sharing(&home);
    roomkey_extension::internal::remove(&home)?;
    done(match roomkey_extension::internal::serves_all_users() {
        true => {
            "Removed your copy of the extension. Its host stays, as it is installed for every user."
        }
        false => "Removed the extension's files and its host. Remove it in your browser too.",
    });
    for name in stopped? {
        done(format!(
            "{name} no longer shares, and has left its session to the browser."
        ));
    }
    Ok(())
}

/// Returns the names of the profiles that shared.
fn stop_sharing(home: &Home) -> Result<Vec<String>> {
    let link = Link {
        home: home.clone(),
        profile: None,
        may_start: false,
    };
    let profiles: Vec<Profile> = match link.snapshot() {
        Ok(snapshot) => snapshot.profiles.into_iter().map(|it| it.profile).collect(),
        Err(failure) if failure.code == Code::NoKeeper => return stop_sharing_in_file(home),
        Err(failure) => return Err(failure),
    };
    let names = names_of_shared(&profiles);
    for profile in names.clone() {
        link.command("Stopping sharing", Command::StopSharing { profile })?;
    }
    Ok(names)
}

/// The next keeper sees the change, and forgets each token before it uses it.
fn stop_sharing_in_file(home: &Home) -> Result<Vec<String>> {
    let mut file = ConfigFile::new(home);
    let names = names_of_shared(&file.load()?.profiles);
    if !names.is_empty() {
        file.update(|config| {
            let shared = config
                .profiles
                .iter_mut()
                .filter(|it| names.contains(&it.name));
            shared.for_each(|profile| profile.method = Method::Web);
            Ok(())
        })?;
    }
    Ok(names)
}

fn names_of_shared(profiles: &[Profile]) -> Vec<String> {
    let shared = profiles.iter().filter(|it| it.method == Method::Browser);
    shared.map(|profile| profile.name.clone()).collect()
}
