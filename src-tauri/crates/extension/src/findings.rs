//! The extension's findings for `doctor`. They name no path, since a path may hold the user's name.

use roomkey_policy::internal::{browser_policies, command_prompt_is_blocked, in_force};
use roomkey_protocol::internal::{Finding, Home, Level};

use crate::browsers::BROWSERS;
use crate::host::{self, Entry};
use crate::installation::{is_current, root};
use crate::obstacles::{Setting, obstacles};

const INSTALL: &str = "Run `roomkey extension install`, then reload the extension in your browser.";

pub fn findings(home: &Home) -> Vec<Finding> {
    let (policy, copies) = (in_force(), |level, detail| {
        Finding::new("Extension", level, detail)
    });
    let first = if !policy.sharing {
        return vec![copies(
            Level::Info,
            "Your company's policy turns sharing off.",
        )];
    } else if !policy.extension_ids.is_empty() {
        copies(Level::Ok, "Your company installs its own.")
    } else if !root(home).exists() {
        let advice = "`roomkey extension install` lets Roomkey share your browser's session.";
        // What is in its way is no fault, for a user who has not asked for it.
        let mut findings = browser_policy_findings();
        findings.iter_mut().for_each(|it| it.level = Level::Info);
        findings.insert(0, copies(Level::Info, "Not installed.").advising(advice));
        return findings;
    } else if is_current(home) {
        copies(Level::Ok, "Its unpacked copies are this release's.")
    } else {
        let detail = "Its unpacked copies are incomplete, or from another release.";
        copies(Level::Warning, detail).advising(INSTALL)
    };
    [vec![first], host_findings(), browser_policy_findings()].concat()
}

fn host_findings() -> Vec<Finding> {
    const CHECK: &str = "Extension host";
    if let Err(failure) = host::program() {
        return vec![failure.as_finding(CHECK, Level::Warning)];
    }
    let entries = BROWSERS.map(|browser| (browser.name, host::entry(browser)));
    let by_administrator = "An administrator must run `roomkey extension install --machine`.";
    let if_lacking = match in_force().extension_ids.is_empty() {
        true => INSTALL,
        false => by_administrator,
    };
    let kinds = [
        (
            Entry::Lacking,
            "This program is not registered with",
            Some(if_lacking),
        ),
        (
            Entry::HidesMachine,
            "Your own entry hides the computer's in",
            Some("Run `roomkey extension install`, which takes yours away."),
        ),
        (
            Entry::MachineBehindPolicy,
            "The computer's entry admits other ids than the policy's extension_ids, in",
            Some(by_administrator),
        ),
        (Entry::User, "Registered with", None),
        (
            Entry::Machine,
            "Registered for the whole computer with",
            None,
        ),
    ];
    let finding = |(kind, words, next): (Entry, &str, Option<&str>)| {
        let names = entries.iter().filter(|it| it.1 == kind).map(|it| it.0);
        let names = Some(Vec::from_iter(names).join(", ")).filter(|it| !it.is_empty())?;
        let finding = |level| Finding::new(CHECK, level, format!("{words} {names}."));
        Some(next.map_or(finding(Level::Ok), |it| {
            finding(Level::Warning).advising(it)
        }))
    };
    kinds.into_iter().filter_map(finding).collect()
}

/// One for each policy of a browser that keeps the extension from working there.
pub fn browser_policy_findings() -> Vec<Finding> {
    let (company, mut findings) = (in_force(), Vec::new());
    let next = match company.extension_ids.is_empty() {
        true => {
            "Ask your administrator. Roomkey's policy names no extension_ids, so the host admits no extension of your company's own."
        }
        false => "Ask your administrator. The manual's page for IT has what to set.",
    };
    for policy in browser_policies() {
        let mut named = BROWSERS.into_iter().filter(|it| it.name == policy.browser);
        let setting = Setting {
            company_ids: &company.extension_ids,
            has_machine_host: named.any(host::is_on_machine),
            command_prompt_is_blocked: command_prompt_is_blocked(),
        };
        findings.extend(obstacles(&policy, setting).into_iter().map(|obstacle| {
            let detail = format!("{}'s policy {obstacle}.", policy.browser);
            Finding::new("Browser policy", Level::Warning, detail).advising(next)
        }));
    }
    findings
}
