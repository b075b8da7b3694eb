//! Why a command failed, and the command to run next.

use std::process::ExitCode;

use roomkey_protocol::internal::{Code, Failure, Method, Remedy};
use roomkey_protocol::words::command_line;

use crate::terminal::{Printout, bold, dim, failed};

pub type Result<T = ExitCode> = std::result::Result<T, Failure>;

pub fn usage(cause: impl Into<String>, next: impl Into<String>) -> Failure {
    Failure::new(Code::BadInput, cause, next)
}

pub fn report(failure: &Failure, profile: Option<&str>, method: Method) -> ExitCode {
    // The gateway's codes, so that a program can tell these refusals in the same way.
    let code = match failure.code {
        Code::Guarded => " (roomkey.guard)",
        Code::ReadOnly => " (roomkey.read.only)",
        _ => "",
    };
    let mut page = failed(format!("{}{code}", failure.cause));
    advise(&mut page, failure, profile, method);
    page.tell();
    ExitCode::from(failure.code.exit_code())
}

/// A failure's own next step suits the window too, so the command for it is added here.
pub fn advise(page: &mut Printout, failure: &Failure, profile: Option<&str>, method: Method) {
    for line in failure.next.lines() {
        page.line(["  ", line]);
    }
    if let Some(command) = next_command(failure, method) {
        let about_one_profile = !command.starts_with("profile ");
        let command = command_line(&command, profile.filter(|_| about_one_profile));
        let lead = match failure.fingerprint() {
            Some(_) => "  Only if this fingerprint is right: ",
            None => "  Try: ",
        };
        page.line([dim(lead), bold(command)]);
    }
    if failure.code == Code::Displaced && method != Method::Browser {
        let share = command_line("login --browser", profile);
        page.line([dim("  To share your browser's session: "), bold(share)]);
    }
}

/// The command that signs in the way that a profile last did.
pub fn login_command(method: Method) -> &'static str {
    match method {
        Method::Web => "login --web",
        Method::WebAsWindowsUser => "login --web --windows-account",
        Method::Browser => "login --browser",
        _ => "login",
    }
}

fn next_command(failure: &Failure, method: Method) -> Option<String> {
    match &failure.remedy {
        Some(Remedy::Pin { fingerprint }) => return Some(format!("login --pin {fingerprint}")),
        Some(Remedy::RunNamedCommand | Remedy::AskOnTerminal) => return None,
        Some(
            Remedy::ApproveProxy { .. }
            | Remedy::UseAddress { .. }
            | Remedy::CorrectProxySignIn
            | Remedy::CorrectIgnoredSetting
            | Remedy::AskForOneSession,
        )
        | None => {}
    }
    let command = match failure.code {
        Code::SignedOut | Code::Expired | Code::Displaced | Code::Rejected | Code::SecretNeeded => {
            login_command(method)
        }
        Code::CodeNeeded => "login --mfa-code CODE",
        Code::InsecureAddress => "login --allow-http",
        Code::Paused => "resume",
        Code::UnknownProfile => "profile list",
        Code::NoDesktop | Code::Clipboard => "token",
        Code::PortTaken => "gateway --new-port",
        Code::GatewayOff => "gateway",
        code if code.is_outage() => "doctor",
        _ => return None,
    };
    Some(command.to_owned())
}
