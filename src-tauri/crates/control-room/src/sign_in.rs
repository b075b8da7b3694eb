//! Signing in. Three failures disable the account, so a secret is judged at most once per call.

use std::time::Duration;

use roomkey_protocol::internal::{Api, Code, Delivery, Failure, Method, Remedy};
use serde_json::{Value, json};
use tokio::time::Instant;

use crate::internal::{Client, Credentials, Fault, Grant};
use crate::reply::ServerReply;
use crate::request::Request;

/// Ways to name `multipleLogin`. "Multiple" alone could be said of failed sign-ins.
const SEVERAL_SESSIONS: [&str; 6] = [
    "multiplelogin",
    "multiple login",
    "multiple.login",
    "multi-login",
    "multiple session",
    "multi-session",
];

impl Client {
    /// Tries v2 first even where v1 is `known`: an upgraded server may deny v1 in words that cannot
    /// be told from a wrong secret, while an old server turns v2 away unread.
    pub async fn sign_in(
        &self,
        credentials: &Credentials,
        known: Option<Api>,
        timeout: Duration,
    ) -> Result<Grant, Fault> {
        if credentials.method.takes_token() {
            return self.renew(&credentials.secret, known, timeout, true).await;
        }
        let deadline = Instant::now() + timeout;
        // Only v1 has a field for a one-time code.
        let (mut api, other) = match credentials.mfa_code {
            Some(_) => (Api::V1, Api::V2),
            None => (Api::V2, Api::V1),
        };
        let mut reply = self.exchange(request(api, credentials), deadline).await?;
        if reply.route_is_absent() {
            api = other;
            reply = self.exchange(request(api, credentials), deadline).await?;
        }
        if let Some(grant) = self.grant_in(&reply, api, true) {
            return Ok(grant);
        }
        let own_page =
            matches!(reply.status, 401 | 403) && reply.is_page() && self.is_heard(deadline).await;
        Err(fault(&reply, credentials, own_page))
    }
}

fn request(api: Api, credentials: &Credentials) -> Request<'static> {
    let mut body = json!({ "username": credentials.user });
    if credentials.method == Method::ApiKey {
        body["apiKey"] = credentials.secret.expose().into();
    } else {
        body["password"] = credentials.secret.expose().into();
    }
    if asks_for_several_sessions(credentials) {
        body["multipleLogin"] = true.into();
    }
    if let (Api::V1, Some(code)) = (api, &credentials.mfa_code) {
        let number = code.expose().parse::<u32>();
        body["mfaCode"] = number.map_or_else(|_| code.expose().into(), Value::from);
    }
    let path = match api {
        Api::V1 => "/v1/authentication",
        Api::V2 => "/v2/authentication",
    };
    Request::post(path, None, Some(body))
}

/// The flag does not apply to an API key.
fn asks_for_several_sessions(credentials: &Credentials) -> bool {
    credentials.method == Method::Password && credentials.multi_session == Some(true)
}

fn fault(reply: &ServerReply, credentials: &Credentials, own_page: bool) -> Fault {
    if reply.is_success() {
        let answer = reply.json().unwrap_or_default();
        if answer.object("mfaAuthResponse").is_some() {
            return Fault::Refused(code_needed(credentials));
        }
        if answer.text("changePasswordToken").is_some() {
            return Fault::Refused(password_expired());
        }
    }
    let judged = (400..500).contains(&reply.status)
        && !matches!(reply.status, 408 | 429)
        && !reply.route_is_absent();
    if judged && let Some(complaint) = reply.complaint() {
        return Fault::Refused(refusal(&complaint, credentials));
    }
    let mut outage = reply.outage();
    if judged && (own_page || !reply.is_page()) {
        // The body of a real refusal is unconfirmed, so a bare 401 may have been one.
        outage.delivery = Delivery::Errored;
    }
    if outage.delivery == Delivery::Errored {
        outage.failure.next = format!(
            "This may have counted as a failed sign-in, so check the address, the user name and the {} before you try again.",
            secret_name(credentials)
        );
    }
    outage.into()
}

fn secret_name(credentials: &Credentials) -> &'static str {
    crate::input::name_of(credentials.method)
}

/// Control Room's real error codes are unconfirmed, so the words in `complaint` only choose which
/// of our own explanations is given.
fn refusal(complaint: &str, credentials: &Credentials) -> Failure {
    let says = |words: &[&str]| words.iter().any(|word| complaint.contains(word));
    let rejected = |cause: &str, next: &str| Failure::new(Code::Rejected, cause, next);
    if says(&["mfa", "two-factor", "2fa", "one-time"]) {
        code_needed(credentials)
    } else if says(&SEVERAL_SESSIONS)
        && !says(&["attempt"])
        && asks_for_several_sessions(credentials)
    {
        several_sessions_refused()
    } else if says(&["disabled", "locked"]) {
        rejected(
            "Control Room rejected the sign-in: the account seems to be disabled.",
            "Ask an administrator to enable it again.",
        )
    } else if says(&["expired"]) && credentials.method == Method::ApiKey {
        rejected(
            "Control Room rejected the API key: it seems to have expired.",
            "Generate a new one in Control Room under My settings, and sign in with it.",
        )
    } else if says(&["expired"]) {
        password_expired()
    } else {
        let hint = match (credentials.method, &credentials.mfa_code) {
            (_, Some(_)) => " Control Room v.33 and later take no one-time code here.",
            (Method::ApiKey, _) => {
                " A key stops working when it expires or a new one is generated."
            }
            _ => "",
        };
        rejected(
            &format!(
                "Control Room rejected the user name or {}.",
                secret_name(credentials)
            ),
            &format!(
                "Check both before you try again: three failed sign-ins can disable the account.{hint}"
            ),
        )
    }
}

pub(crate) fn several_sessions_refused() -> Failure {
    Failure::new(
        Code::Rejected,
        "Control Room rejected the sign-in: this user may no longer hold several sessions.",
        "Sign in again. That ends any session in the browser.",
    )
    .with(Remedy::AskForOneSession)
}

fn code_needed(credentials: &Credentials) -> Failure {
    match credentials.mfa_code {
        None => Failure::new(
            Code::CodeNeeded,
            "Control Room wants a one-time code with this sign-in.",
            "Enter the code from your authenticator app.",
        ),
        Some(_) => Failure::new(
            Code::Rejected,
            "Control Room rejected the one-time code.",
            "Wait for a new code, or sign in with an API key. Three failed sign-ins can disable the account.",
        ),
    }
}

fn password_expired() -> Failure {
    Failure::new(
        Code::Rejected,
        "Control Room rejected the password: it seems to be due for a change.",
        "Change it in the browser, then sign in with the new one.",
    )
}
