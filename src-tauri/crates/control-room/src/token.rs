//! What a token says of itself. Its claims are unverified, and used only for display, for timing
//! and to tell users apart.

use std::time::Duration;

use jsonwebtoken::dangerous::insecure_decode_claims;
use roomkey_protocol::internal::{Claim, Secret, UnixMs};
use serde_json::{Map, Value};

pub(crate) const LONGEST: usize = 16 * 1024;

/// A quarter of the usual lifetime, for a token that states none.
const GUESSED_LIFETIME: Duration = Duration::from_secs(300);
const LONGEST_LIFETIME: Duration = Duration::from_secs(24 * 3600);

/// A token issued longer ago than this, by the server's own clock, is not a new one.
const STALE_SECONDS: f64 = 60.0;

fn payload(token: &str) -> Option<Map<String, Value>> {
    insecure_decode_claims(token).ok()
}

pub(crate) fn is_jwt(text: &str) -> bool {
    let base64url = |b: u8| b.is_ascii_alphanumeric() || b"-_.=".contains(&b);
    text.bytes().all(base64url) && !text.ends_with('.') && payload(text).is_some()
}

pub(crate) fn fits_a_header(text: &str) -> bool {
    (1..=LONGEST).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_graphic())
}

/// Empty if the token is not a JWT. `csrfToken` is left out, being a secret itself.
pub fn claims(token: &Secret) -> Vec<Claim> {
    payload(token.expose())
        .unwrap_or_default()
        .into_iter()
        .filter(|(name, _)| !name.eq_ignore_ascii_case("csrfToken"))
        .map(|(name, value)| Claim {
            name,
            value: match value {
                Value::String(text) => text,
                other => other.to_string(),
            },
        })
        .collect()
}

/// The `sub` claim. None if the token is not a JWT.
pub fn user_id(token: &Secret) -> Option<String> {
    match payload(token.expose())?.remove("sub")? {
        Value::String(id) => Some(id),
        Value::Number(id) => Some(id.to_string()),
        _ => None,
    }
}

/// `iat` and `exp`, by the server's clock. None if the token does not state both.
pub fn issue_and_expiry(token: &Secret) -> Option<(UnixMs, UnixMs)> {
    let claims = payload(token.expose())?;
    let time = |name| seconds_in(&claims, name).map(|seconds| (seconds * 1000.0) as UnixMs);
    (time("iat").zip(time("exp"))).filter(|(issued, expires)| 0 < *issued && issued < expires)
}

fn seconds_in(claims: &Map<String, Value>, name: &str) -> Option<f64> {
    let claim = claims.get(name)?;
    claim.as_f64().or_else(|| claim.as_str()?.parse().ok())
}

pub(crate) fn lifetime(token: &Secret, ttl: Option<f64>, server_time: Option<UnixMs>) -> Duration {
    let claims = payload(token.expose()).unwrap_or_default();
    let (issued, expires) = (seconds_in(&claims, "iat"), seconds_in(&claims, "exp"));
    let whole = expires.zip(issued).map(|(exp, iat)| exp - iat);
    let left = expires
        .zip(server_time)
        .map(|(exp, now)| exp - now as f64 / 1000.0);
    let left_of_an_old_token =
        left.filter(|left| whole.is_some_and(|whole| whole - left > STALE_SECONDS));
    [left_of_an_old_token, whole, ttl, left]
        .into_iter()
        .flatten()
        .find(|seconds| *seconds >= 1.0)
        .map_or(GUESSED_LIFETIME, |seconds| {
            Duration::from_secs_f64(seconds.min(LONGEST_LIFETIME.as_secs_f64()))
        })
}
