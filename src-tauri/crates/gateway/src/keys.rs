//! The local key, and the local tokens that are issued for it.
//!
//! A local token is a JWT signed with the key. So it needs no storage, outlives a restart, and dies
//! with the key.

use std::collections::{HashMap, HashSet, VecDeque};

use aws_lc_rs::{constant_time, hmac};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use memchr::memmem::Finder;
use roomkey_protocol::internal::{Secret, UnixMs};
use serde_json::{Value, json};

use crate::refusal::Refusal;

pub(crate) const LOCAL_TOKEN_SECONDS: i64 = 12 * 3600;

/// `{"alg":"HS256","kid":"roomkey"}`, which also tells a local token wherever it turns up.
const JWT_HEADER: &str = "eyJhbGciOiJIUzI1NiIsImtpZCI6InJvb21rZXkifQ.";

const MOST_VERIFIED: usize = 1024;
const MOST_ENDED: usize = 65_536;

/// 160 random bits in 43 characters that need no quoting in a shell, a URL or JSON.
pub fn new_key() -> Secret {
    let digits: String = random::<20>()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    Secret::new(format!("rk_{digits}"))
}

pub(crate) fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system has random numbers");
    bytes
}

/// One local sign-in. The tokens refreshed from it share its id, and end with it.
pub(crate) type SignInId = u64;

#[derive(Clone, Copy)]
struct LocalToken {
    sign_in: SignInId,
    expires: UnixMs,
}

pub(crate) struct Keys {
    key: Secret,
    /// One searches for the key, and one for the header that starts every local token.
    finders: [Finder<'static>; 2],
    signer: hmac::Key,
    /// Spares a token's second and later calls the signature check.
    verified: HashMap<Box<[u8]>, LocalToken>,
    ended: HashSet<SignInId>,
    ended_in_order: VecDeque<SignInId>,
}

impl Keys {
    pub fn new(key: &Secret) -> Self {
        Self {
            key: key.clone(),
            finders: [key.expose(), JWT_HEADER].map(|mark| Finder::new(mark).into_owned()),
            signer: hmac::Key::new(hmac::HMAC_SHA256, key.expose().as_bytes()),
            verified: HashMap::new(),
            ended: HashSet::new(),
            ended_in_order: VecDeque::new(),
        }
    }

    pub fn is_key(&self, offered: &[u8]) -> bool {
        let key = self.key.expose().as_bytes();
        !key.is_empty() && constant_time::verify_slices_are_equal(key, offered).is_ok()
    }

    /// Whether `text` holds the key or any local token.
    pub fn appear_in(&self, text: &[u8]) -> bool {
        let mut finders = self.finders.iter();
        finders.any(|it| text.len() >= it.needle().len() && it.find(text).is_some())
    }

    /// Admits the first of `offered` that is valid. Returns the local token's sign-in, or None if
    /// the key itself was offered.
    pub fn admit<'a>(
        &mut self,
        offered: impl IntoIterator<Item = &'a [u8]>,
        now: UnixMs,
    ) -> Result<Option<SignInId>, Refusal> {
        let mut refusal = Refusal::NO_KEY;
        for offer in offered {
            if self.is_key(offer) {
                return Ok(None);
            }
            refusal = match self.recognise(offer) {
                Some(token) if token.expires > now && !self.ended.contains(&token.sign_in) => {
                    return Ok(Some(token.sign_in));
                }
                Some(_) => Refusal::LOCAL_TOKEN_ENDED,
                None => Refusal::WRONG_KEY,
            };
        }
        Err(refusal)
    }

    fn recognise(&mut self, offer: &[u8]) -> Option<LocalToken> {
        if let Some(known) = self.verified.get(offer) {
            return Some(*known);
        }
        let (signed, signature) = str::from_utf8(offer).ok()?.rsplit_once('.')?;
        let payload = signed.strip_prefix(JWT_HEADER)?;
        let signature = BASE64_URL_SAFE_NO_PAD.decode(signature).ok()?;
        hmac::verify(&self.signer, signed.as_bytes(), &signature).ok()?;
        let claims: Value =
            serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(payload).ok()?).ok()?;
        let token = LocalToken {
            sign_in: claims["sid"].as_str()?.parse().ok()?,
            expires: claims["exp"].as_i64()?.checked_mul(1000)?,
        };
        if self.verified.len() >= MOST_VERIFIED {
            self.verified.clear();
        }
        self.verified.insert(offer.into(), token);
        Some(token)
    }

    /// A token for an existing sign-in, or for a new one.
    pub fn issue(&self, sign_in: Option<SignInId>, user_id: &str, now: UnixMs) -> String {
        let new_id = || u64::from_le_bytes(random());
        let claims = json!({
            "sub": user_id,
            "iss": "Roomkey",
            "clientType": "WEB",
            "iat": now / 1000,
            "exp": now / 1000 + LOCAL_TOKEN_SECONDS,
            "sid": sign_in.unwrap_or_else(new_id).to_string(),
            "jti": new_id().to_string(),
        });
        let signed = format!(
            "{JWT_HEADER}{}",
            BASE64_URL_SAFE_NO_PAD.encode(claims.to_string())
        );
        let signature = hmac::sign(&self.signer, signed.as_bytes());
        format!("{signed}.{}", BASE64_URL_SAFE_NO_PAD.encode(signature))
    }

    pub fn end(&mut self, sign_in: SignInId) {
        self.ended.insert(sign_in);
        self.ended_in_order.push_back(sign_in);
        if self.ended_in_order.len() > MOST_ENDED
            && let Some(oldest) = self.ended_in_order.pop_front()
        {
            self.ended.remove(&oldest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_token_ends_after_twelve_hours_even_once_it_has_been_verified() {
        let mut keys = Keys::new(&new_key());
        let token = keys.issue(None, "1", 0);
        let end = 12 * 3600 * 1000;
        assert!(keys.admit([token.as_bytes()], end - 1).is_ok());
        assert!(keys.admit([token.as_bytes()], end).is_err());
    }
}
