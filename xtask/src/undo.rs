//! `cargo xtask test-model`: shows that the model would notice. In a copy of the rules, each
//! safeguard is undone in turn, and the seeded tests must then fail for the right reason.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::shell::{cargo, empty_folder, run_all, target};

const CRATES: [&str; 3] = ["protocol", "session", "session-model"];

struct Safeguard {
    name: &'static str,
    /// In the `session` crate's `src`.
    file: &'static str,
    code: &'static str,
    undone: &'static str,
    /// What the referee must find without it.
    finding: &'static str,
}

const SAFEGUARDS: [Safeguard; 27] = [
    Safeguard {
        name: "A rejected secret is not sent again",
        file: "accounts/tries.rs",
        code: "Verdict::Rejected => Some(words::was_rejected(method)),",
        undone: "Verdict::Rejected => None,",
        finding: "RejectedSecretResent",
    },
    Safeguard {
        name: "Nor after a restart",
        file: "accounts/mod.rs",
        code: "self.turns.tries.failed.read(&secrets);",
        undone: "",
        finding: "RejectedSecretResent",
    },
    Safeguard {
        name: "A secret that may have failed does not get the last try",
        file: "accounts/tries.rs",
        code: "last_try.then(|| words::may_have_failed(method))",
        undone: "None",
        finding: "AccountLocked",
    },
    Safeguard {
        name: "A pasted token clears no strikes",
        file: "accounts/tries.rs",
        code: "let said = granted.multi_session;",
        undone: "let said = granted.multi_session; self.strikes.edit(account, |it| it.strikes = 0);",
        finding: "AccountLocked",
    },
    Safeguard {
        name: "Typos do not cost the saved key",
        file: "accounts/profile/mod.rs",
        code: "old.method != credentials.method",
        undone: "old.method != credentials.method && !self.session.withholds_secret()",
        finding: "SavedSecretErased",
    },
    Safeguard {
        name: "A try is spent only once Control Room answers",
        file: "accounts/turns.rs",
        code: "Stage::Queued => Ruling::Proceed(Stage::ToProbe),\n                _ =>",
        undone: "_ =>",
        finding: "TrySpentOnAnOutage",
    },
    Safeguard {
        name: "A success clears the strikes of all the account's profiles",
        file: "accounts/profile/mod.rs",
        code: "let tries = &mut session.tries;",
        undone: "let tries = &mut session.tries; let news = (news.0.max(tries.strikes), news.1, news.2, news.3);",
        finding: "GoodSecretWithheld",
    },
    Safeguard {
        name: "A disk error costs no try",
        file: "accounts/turns.rs",
        code: "            delivery: Delivery::NotActedOn,\n",
        undone: "delivery: Delivery::Errored,",
        finding: "GoodSecretWithheld",
    },
    Safeguard {
        name: "A typo does not drop multipleLogin",
        file: "accounts/turns.rs",
        code: "sign_in.credentials.multi_session = account.multi_session;",
        undone: "sign_in.credentials.multi_session = account.multi_session.filter(|_| account.strikes == 0);",
        finding: "SeveralSessionsNotAskedFor",
    },
    Safeguard {
        name: "A twin's sign-in puts the token in doubt",
        file: "token.rs",
        code: "self.distrust(Trust::Withheld);",
        undone: "",
        finding: "DeadTokenHandedOut",
    },
    Safeguard {
        name: "No automatic sign-in ends a twin's session",
        file: "sign_in.rs",
        code: "self.twin_in_the_way().is_some()",
        undone: "false",
        finding: "PromiseBroken",
    },
    Safeguard {
        name: "A late refresh is listened to",
        file: "schedule.rs",
        code: "(limit(left / 5), limit(left))",
        undone: "(limit(0), limit(0))",
        finding: "LostToShortOutage",
    },
    Safeguard {
        name: "A refresh that may still take effect leaves the token in doubt",
        file: "outcome.rs",
        code: "_ => Trust::MaybeReplaced,",
        undone: "_ => Trust::Withheld,",
        finding: "DeadTokenHandedOut",
    },
    Safeguard {
        name: "Retry-After leaves one try before the deadline",
        file: "schedule.rs",
        code: "asked_for.min(issued + age)",
        undone: "asked_for",
        finding: "LostToShortOutage",
    },
    Safeguard {
        name: "A refresh at the user's word overrides Retry-After",
        file: "callers.rs",
        code: "caller.want != Want::Refresh && self.barred_until() > now",
        undone: "self.barred_until() > now",
        finding: "RefreshRefusedUntried",
    },
    Safeguard {
        name: "A polling script leaves a quarter of the lifetime",
        file: "callers.rs",
        code: "life.usual_limit().max(promised)",
        undone: "life.deadline()",
        finding: "MarginUsedUp",
    },
    Safeguard {
        name: "An ended program's promise gives way",
        file: "callers.rs",
        code: "token.promises.drop_ended()",
        undone: "()",
        finding: "WaitForAnEndedProgram",
    },
    Safeguard {
        name: "A refresh waits for calls under way",
        file: "schedule.rs",
        code: "least_wait.max(self.life.deadline() - token.age(now))",
        undone: "0",
        finding: "CallKilledByRefresh",
    },
    Safeguard {
        name: "A caller behind a long call is told why",
        file: "callers.rs",
        code: "if !caller.told.as_ref().is_some_and(knows) {",
        undone: "if !caller.told.as_ref().is_some_and(knows) && obstacle != Obstacle::Call {",
        finding: "WaitInSilence",
    },
    Safeguard {
        name: "Others are not held again for the same call",
        file: "outcome.rs",
        code: "self.yield_until = Millis::MAX",
        undone: "self.yield_until = now + GATEWAY_HOLD",
        finding: "HeldAgainForTheSameCall",
    },
    Safeguard {
        name: "A nameless token's subject is compared",
        file: "accounts/identity.rs",
        code: "let id = granted.user_id.as_deref();",
        undone: "let id: Option<&str> = None;",
        finding: "TokenTakenForAnotherUsers",
    },
    Safeguard {
        name: "The sign-in page changes no profile's user",
        file: "accounts/twins.rs",
        code: "(ordered.method.is_web() || starts_sharing) &&",
        undone: "false &&",
        finding: "PageChangedTheUser",
    },
    Safeguard {
        name: "An open page is left to renew its token",
        file: "schedule.rs",
        code: "let due = due.max(self.left_to_page(token));",
        undone: "",
        finding: "RefreshedUnderAPage",
    },
    Safeguard {
        name: "Nothing is promised of a page's token",
        file: "callers.rs",
        code: "true => Want::Call,",
        undone: "true => caller.want,",
        finding: "PromisedWhatAPageControls",
    },
    Safeguard {
        name: "A page is given no token of another session",
        file: "accounts/browser.rs",
        code: "self.held.clear();",
        undone: "",
        finding: "PageGivenAnotherSession",
    },
    Safeguard {
        name: "A sign-out in the page is not undone",
        file: "accounts/profile/following.rs",
        code: "self.stored.browser.page_signed_out |= signs.erased;",
        undone: "let signs = crate::accounts::browser::Signs::default();",
        finding: "SignOutUndone",
    },
    Safeguard {
        name: "Only one profile has the browser's session",
        file: "accounts/twins.rs",
        code: "let other = profiles.iter().find(has_it)?;",
        undone: "let other = profiles.iter().find(has_it).filter(|_| false)?;",
        finding: "TwoRequestsInFlight",
    },
];

/// Fails if the rules have been reworded so that a safeguard can no longer be undone.
pub fn safeguards_are_found() -> Result<()> {
    run_all(SAFEGUARDS.iter().map(|it| without(it).map(drop)))
}

pub fn each_in_turn() -> Result<()> {
    let copy = target("undone");
    empty_folder(&copy.join("src-tauri"))?;
    for name in CRATES {
        let folder = Path::new("src-tauri/crates").join(name);
        copy_folder(&folder, &copy.join(&folder))?;
    }
    let manifest = fs::read_to_string("Cargo.toml")?;
    let members = manifest.lines().find(|line| line.starts_with("members"));
    let members = members.context("Cargo.toml lists no members")?;
    let manifest = manifest.replace(members, r#"members = ["src-tauri/crates/*"]"#);
    fs::write(copy.join("Cargo.toml"), manifest)?;
    fs::copy("Cargo.lock", copy.join("Cargo.lock"))?;

    let (passes, output) = seeded_tests(&copy)?;
    ensure!(
        passes,
        "the seeded tests fail with nothing undone:\n{output}"
    );
    run_all(SAFEGUARDS.iter().map(|safeguard| {
        let file = source_of(safeguard);
        fs::write(copy.join(&file), without(safeguard)?)?;
        let (_, output) = seeded_tests(&copy)?;
        fs::write(copy.join(&file), fs::read(&file)?)?;
        let (name, finding) = (safeguard.name, safeguard.finding);
        let mut found = output
            .lines()
            .filter(|line| line.starts_with("seed ") || line.starts_with("error"));
        let all = found.clone().collect::<Vec<_>>().join("; ");
        ensure!(
            found.any(|line| line.ends_with(finding)),
            "{name}: no {finding} without it. {all}"
        );
        eprintln!("{name}: without it, {finding}");
        Ok(())
    }))
}

fn source_of(safeguard: &Safeguard) -> PathBuf {
    Path::new("src-tauri/crates/session/src").join(safeguard.file)
}

fn without(safeguard: &Safeguard) -> Result<String> {
    let source = fs::read_to_string(source_of(safeguard))?;
    ensure!(
        source.matches(safeguard.code).count() == 1,
        "{} must hold `{}` once; update xtask/src/undo.rs",
        safeguard.file,
        safeguard.code
    );
    Ok(source.replace(safeguard.code, safeguard.undone))
}

fn seeded_tests(copy: &Path) -> Result<(bool, String)> {
    let mut tests = cargo("test --release --package roomkey-session-model --test rules seeded");
    let output = tests
        .current_dir(copy)
        .env("CARGO_TARGET_DIR", copy.join("target"))
        .output()?;
    let text = [output.stdout, output.stderr].concat();
    Ok((
        output.status.success(),
        String::from_utf8_lossy(&text).into(),
    ))
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()))?;
        } else {
            fs::write(to.join(entry.file_name()), fs::read(entry.path())?)?;
        }
    }
    Ok(())
}
