//! Answers from the last list of roles and permissions.

use roomkey_protocol::internal::{Access, Answer, Code, Failure, Method, Remedy, State, Verdict};

use super::context::Context;
use crate::sessions::Rights;

pub fn of(context: &Context, name: Option<&str>) -> Result<Rights, Failure> {
    let profile = context.find(name)?;
    let known = context
        .sessions
        .read(&profile.id, |it| (it.state(), it.rights().cloned()));
    let name = &profile.name;
    match known {
        None | Some((State::SignedOut, _)) => Err(Failure::new(
            Code::SignedOut,
            format!("The profile \"{name}\" is signed out."),
            "Sign in to see its roles and permissions.",
        )),
        // A sign-in here could end the browser's session.
        Some((_, None)) if profile.method == Method::Browser => Err(Failure::new(
            Code::SecretNeeded,
            format!(
                "The server has not said what \"{name}\" may do; some say so only with a new token."
            ),
            "Refresh now, as `roomkey refresh` does. Your browser stays signed in.",
        )
        .with(Remedy::RunNamedCommand)),
        Some((_, None)) => Err(Failure::new(
            Code::SecretNeeded,
            format!(
                "The server has not said what \"{name}\" may do; some say so only at a full sign-in."
            ),
            "Sign in with an API key or a password.",
        )),
        Some((_, Some(rights))) => Ok(rights),
    }
}

pub fn verdicts(
    context: &Context,
    name: Option<&str>,
    judge: impl FnOnce(&Access) -> Result<Vec<Verdict>, Failure>,
) -> Result<Answer, Failure> {
    let rights = of(context, name)?;
    let mut verdicts = judge(&rights.access)?;
    for verdict in &mut verdicts {
        warn_of_age(context, &rights, verdict);
    }
    Ok(Answer::Verdicts(verdicts))
}

/// An answer from an old list says how old, since the right may have been granted or taken since.
pub fn warn_of_age(context: &Context, rights: &Rights, verdict: &mut Verdict) {
    let checks = context.profiles.lock().settings().check_seconds > 0;
    verdict.caveats.extend(rights.warning_of_age(checks));
}
