//! `doctor`.

use std::process::ExitCode;

use roomkey_protocol::internal::{Answer, Command, Finding, Level, VERSION};

use crate::link::{Link, unexpected};
use crate::problem::Result;
use crate::terminal::{Printout, Text, bad, bold, dim, good, plain, warn};

pub fn run(link: &Link, url: Option<String>) -> Result {
    let profile = link.profile.clone();
    let command = Command::Doctor { profile, url };
    let Answer::Findings(mut findings) = link.command("Checking", command)? else {
        return Err(unexpected());
    };
    findings.extend(other_release(&link.snapshot()?.version));
    Printout::default()
        .line([bold(verdict(&findings))])
        .table("", findings.iter().flat_map(rows))
        .print()?;
    let failed = findings.iter().any(|finding| finding.level == Level::Error);
    Ok(ExitCode::from(u8::from(failed)))
}

/// After an upgrade the earlier keeper runs on, and it cannot know that it is out of date.
fn other_release(running: &str) -> Option<Finding> {
    (running != VERSION).then(|| {
        let detail = format!("This command is release {VERSION}, but {running} is running.");
        Finding::new("Upgrade", Level::Warning, detail).advising(
            "Run `roomkey quit`, and start Roomkey again. Sessions in the keyring carry on.",
        )
    })
}

fn verdict(findings: &[Finding]) -> String {
    let checks = |level| {
        let found = findings.iter().filter(|it| it.level == level);
        Vec::from_iter(found.map(|it| it.check.as_str())).join(", ")
    };
    match (checks(Level::Error), checks(Level::Warning)) {
        (failed, _) if !failed.is_empty() => format!("Failed: {failed}."),
        (_, warned) if !warned.is_empty() => format!("No check failed, but look at: {warned}."),
        _ => "No check failed.".into(),
    }
}

/// Words, not marks: they survive being pasted into any ticket system.
fn rows(finding: &Finding) -> impl Iterator<Item = [Text; 3]> {
    let level = match finding.level {
        Level::Ok => good("ok"),
        Level::Info => dim("note"),
        Level::Warning => warn("warn"),
        Level::Error => bad("FAIL"),
    };
    let next = finding
        .next
        .iter()
        .map(|next| [plain(""), plain(""), dim(next)]);
    std::iter::once([level, bold(&finding.check), plain(&finding.detail)]).chain(next)
}
