//! Sign-in, refresh, validate and logout.

use serde_json::{Value, json};

use crate::endpoint::Api;
use crate::reply::{self, HttpResponse};
use crate::sessions::{Dead, Session};
use crate::world::World;
use crate::{FailedLogin, RefreshReply, Seen, ServerAge, Ttl, Unexpected, User, Validate, shapes};

/// An error is a reply too; the split only lets `?` end a handler early.
pub(crate) type Outcome = Result<HttpResponse, Box<HttpResponse>>;

const TOKEN_HEADER: &str = "x-authorization";

pub(crate) fn sign_in(world: &mut World, api: Api, request: &Seen) -> Outcome {
    require_version(world, api)?;
    require_post(request)?;
    let body = request.json();
    let (name, password, key) = (&body["username"], &body["password"], &body["apiKey"]);
    let Some(name) = name
        .as_str()
        .filter(|_| password.is_string() != key.is_string())
    else {
        return Err(bad_request(
            "Send a username, and either a password or an apiKey.",
        ));
    };
    let Some(index) = world.user_named(name) else {
        return Err(refuse_sign_in(world, None, WRONG_CREDENTIALS));
    };
    let user = &world.users[index];
    if let Some(refusal) = objection(user, api, &body) {
        return Err(refuse_sign_in(world, Some(index), refusal));
    }
    if api == Api::V1 && user.one_time_code.is_some() && body["mfaCode"].is_null() {
        let text = "Two-factor authentication is on. Send mfaCode with this sign-in.";
        return Err(reply::invented(401, "mfa.required", text).into());
    }
    let asks_to_share = body["multipleLogin"] == true;
    if asks_to_share && !user.multi_session && world.switches.multiple_login == Unexpected::Rejected
    {
        return Err(bad_request("multipleLogin is not allowed for this user."));
    }

    world.users[index].failures = 0;
    world.counters.sign_ins += 1;
    let session = world.open_session(index, asks_to_share || key.is_string());
    let token = world.issue(session);
    let grant = match api {
        Api::V1 => shapes::v1_grant(&token, world.account(session)),
        Api::V2 => shapes::v2_grant(&token, world.account(session), 0.into()),
    };
    Ok(reply::json(200, &grant))
}

/// An invented code and its message.
type Refusal = (&'static str, &'static str);

const WRONG_CREDENTIALS: Refusal = ("credentials", "The username or the credentials are wrong.");

fn objection(user: &User, api: Api, body: &Value) -> Option<Refusal> {
    let wrong_code = |code: u32| !body["mfaCode"].is_null() && body["mfaCode"] != code;
    if user.disabled {
        Some(("user.disabled", "This user is disabled."))
    } else if body["password"] != user.password && body["apiKey"] != user.api_key {
        Some(WRONG_CREDENTIALS)
    } else if body["apiKey"].is_string() && user.api_key_expired {
        Some(("apikey.expired", "The API key has expired."))
    } else if api == Api::V1 && user.one_time_code.is_some_and(wrong_code) {
        Some(WRONG_CREDENTIALS)
    } else {
        None
    }
}

fn refuse_sign_in(
    world: &mut World,
    user: Option<usize>,
    (code, message): Refusal,
) -> Box<HttpResponse> {
    world.counters.failed_sign_ins += 1;
    if let Some(user) = user.map(|index| &mut world.users[index]) {
        user.failures += 1;
        user.disabled |= world
            .switches
            .lock_after
            .is_some_and(|limit| user.failures >= limit);
    }
    Box::new(match world.switches.failed_login {
        FailedLogin::Unauthorized => reply::invented(401, code, message),
        FailedLogin::Forbidden => reply::invented(403, code, message),
        FailedLogin::ServerError => reply::server_error(),
    })
}

pub(crate) fn refresh(world: &mut World, api: Api, request: &Seen) -> Outcome {
    require_version(world, api)?;
    require_post(request)?;
    let body = request.json();
    let old = match api {
        Api::V1 => body["token"]
            .as_str()
            .ok_or_else(|| bad_request("Send the token to refresh."))?,
        Api::V2
            if !request.body.is_empty() && world.switches.refresh_body == Unexpected::Rejected =>
        {
            return Err(bad_request("This request takes no body."));
        }
        Api::V2 => request.header(TOKEN_HEADER).ok_or_else(reply::no_token)?,
    };
    let session = admit(world, old)?;

    world.counters.refreshes += 1;
    world
        .sessions
        .replace(old, world.uptime(), world.switches.old_token);
    let token = world.issue(session);
    let seconds = world.switches.lifetime.as_secs();
    let ttl = match world.switches.ttl {
        Ttl::Zero => json!(0),
        Ttl::Positive => json!(seconds),
        Ttl::Text => json!(seconds.to_string()),
    };
    let grant = match (api, world.switches.refresh_reply) {
        (Api::V1, _) => shapes::v1_grant(&token, world.account(session)),
        (Api::V2, _) if world.quirks.partial_refresh => {
            let (id, user) = world.account(session);
            let user = json!({"id": id.to_string(), "username": user.name, "roles": []});
            json!({"token": token, "user": user, "permissions": [], "ttlSeconds": ttl})
        }
        (Api::V2, RefreshReply::Full) => shapes::v2_renewal(&token, world.account(session), ttl),
        (Api::V2, RefreshReply::TokenOnly) if ttl == 0 => json!({"token": token}),
        (Api::V2, RefreshReply::TokenOnly) => json!({"token": token, "ttlSeconds": ttl}),
    };
    Ok(reply::json(200, &grant))
}

pub(crate) fn validate(world: &World, request: &Seen) -> Outcome {
    let header = request.header(TOKEN_HEADER).map(str::to_owned);
    let token = match (world.quirks.validate, request.query("token")) {
        (Validate::Header, Some(_)) => return Err(bad_request("This route takes no query.")),
        (_, Some(token)) => Some(token),
        (Validate::Either | Validate::Header, None) => header,
        (Validate::Query, None) => Some(String::new()),
        (Validate::QueryRequired, None) => None,
    };
    let token = token.ok_or_else(|| bad_request("Send the token to validate."))?;
    Ok(reply::json(
        200,
        &json!({"valid": world.session_of(&token).is_ok()}),
    ))
}

pub(crate) fn log_out(world: &mut World, request: &Seen) -> Outcome {
    require_post(request)?;
    let session = authenticate(world, request)?;
    world.counters.logouts += 1;
    world.sessions.log_out(session);
    Ok(reply::bare(204, ""))
}

pub(crate) fn authenticate(
    world: &mut World,
    request: &Seen,
) -> Result<Session, Box<HttpResponse>> {
    admit(
        world,
        request.header(TOKEN_HEADER).ok_or_else(reply::no_token)?,
    )
}

fn admit(world: &mut World, token: &str) -> Result<Session, Box<HttpResponse>> {
    world.session_of(token).map_err(|why| {
        world.counters.stale_tokens += u64::from(why != Dead::NeverIssued);
        if world.quirks.bare_401 {
            return reply::bare(401, "").into();
        }
        let (code, message) = match why {
            Dead::NeverIssued | Dead::Replaced => ("token.invalid", "The token is not valid."),
            Dead::Expired => ("token.expired", "The token has expired."),
            // Only the words "You have been logged out" come from a real server.
            Dead::Displaced => ("displaced", "You have been logged out by another sign-in."),
            Dead::LoggedOut | Dead::SessionLimit => ("session.ended", "The session has ended."),
            Dead::Disabled => ("user.disabled", "This user is disabled."),
        };
        reply::invented(401, code, message).into()
    })
}

pub(crate) fn require_version(world: &World, api: Api) -> Result<(), Box<HttpResponse>> {
    match (world.switches.age, api) {
        (ServerAge::V2Only, Api::V1) | (ServerAge::V1Only, Api::V2) => {
            Err(reply::not_found().into())
        }
        (ServerAge::V1Denied, Api::V1) => {
            Err(reply::invented(403, "denied", "Access is denied.").into())
        }
        _ => Ok(()),
    }
}

fn require_post(request: &Seen) -> Result<(), Box<HttpResponse>> {
    if request.method == "POST" {
        Ok(())
    } else {
        Err(reply::invented(405, "method", "This method is not allowed here.").into())
    }
}

pub(crate) fn bad_request(message: &str) -> Box<HttpResponse> {
    reply::invented(400, "bad.request", message).into()
}
