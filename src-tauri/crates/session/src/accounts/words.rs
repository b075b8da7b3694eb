//! Why a secret was not sent.

use roomkey_protocol::internal::{Code, Failure, Method};

const SEND_ANYWAY: &str =
    "Enter a current one, or send this one again if you know the cause is fixed.";

pub(super) fn nothing_saved() -> Failure {
    Failure::new(
        Code::SecretNeeded,
        "No API key or password is saved for this account.",
        "Enter an API key, a password or a token.",
    )
}

pub(super) fn saved_has_failed() -> Failure {
    Failure::new(
        Code::SecretNeeded,
        "The saved API key or password has failed, and sending it again could disable the account.",
        "Enter a current one, or retry the saved one if you know the cause is fixed.",
    )
}

pub(super) fn was_rejected(method: Method) -> Failure {
    let cause = format!(
        "Control Room rejected this {} before, so it was not sent: another failure could disable the account.",
        name_of(method)
    );
    Failure::new(Code::SecretNeeded, cause, SEND_ANYWAY)
}

pub(super) fn may_have_failed(method: Method) -> Failure {
    let cause = format!(
        "This {} did not work before, so it was not sent: one more failure could disable the account.",
        name_of(method)
    );
    Failure::new(Code::SecretNeeded, cause, SEND_ANYWAY)
}

pub(super) fn cannot_tell(method: Method) -> Failure {
    let cause = format!(
        "This {} was not sent: one more failure could disable the account, and the keyring cannot tell Roomkey whether it is one that failed before.",
        name_of(method)
    );
    let next = "Send it again if you are sure that it is current.";
    Failure::new(Code::SecretNeeded, cause, next)
}

pub(super) fn wanted_code() -> Failure {
    Failure::new(
        Code::CodeNeeded,
        "Control Room wanted a one-time code with this sign-in before, so it was not sent without one.",
        "Enter the code from your authenticator app.",
    )
}

pub(super) fn another_user(expected: &str) -> Failure {
    let expected = match expected {
        "" => "this profile's user",
        named => named,
    };
    Failure::new(
        Code::Rejected,
        format!(
            "Someone other than {expected} signed in on the page. That session was not kept, and nothing was changed."
        ),
        "Sign in as the same user, or add a profile for the other.",
    )
}

pub(super) fn shared_already(twin: &str) -> Failure {
    Failure::new(
        Code::BadInput,
        format!(
            "The profile \"{twin}\" has this user's browser session, and only one can. Nothing was changed."
        ),
        "Use that profile, or sign it out first.",
    )
}

pub(super) fn cannot_count(storage: &Failure) -> Failure {
    let cause = format!(
        "Roomkey signs in by itself only when it can write the try down. {}",
        storage.cause
    );
    Failure::new(storage.code, cause, &storage.next)
}

fn name_of(method: Method) -> &'static str {
    match method {
        Method::ApiKey => "API key",
        Method::Password => "password",
        _ => "token",
    }
}
