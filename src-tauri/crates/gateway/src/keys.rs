//! The local keys, and the local tokens that are issued for them.
//!
//! A local token is a JWT signed with the gateway's own key. So it needs no storage, outlives a
//! restart, and dies with that key. One that was issued for a tool's key names it, and dies with it.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, LazyLock};

use aws_lc_rs::{constant_time, hmac};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use memchr::memmem::Finder;
use roomkey_protocol::internal::{Secret, UnixMs};
use serde_json::{Value, json};

use crate::random::random;
use crate::refusal::Refusal;
use crate::tool_key::{ToolKey, hash_of};

pub(crate) const LOCAL_TOKEN_SECONDS: i64 = 12 * 3600;

/// `{"alg":"HS256","kid":"roomkey"}`, which also tells a local token wherever it turns up.
const JWT_HEADER: &str = "eyJhbGciOiJIUzI1NiIsImtpZCI6InJvb21rZXkifQ.";

const KEY_START: &str = "rk_";
const KEY_DIGITS: usize = 40;

const MOST_VERIFIED: usize = 1024;
const MOST_ENDED: usize = 65_536;

/// 160 random bits in 43 characters that need no quoting in a shell, a URL or JSON.
pub fn new_key() -> Secret {
    let digits: String = random::<20>()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    Secret::new(format!("{KEY_START}{digits}"))
}

/// Whether `text` holds a key or a local token of any gateway.
pub fn holds_key(text: &[u8]) -> bool {
    static ANY: LazyLock<Keys> =
        LazyLock::new(|| Keys::new(&Secret::new(KEY_START.to_owned() + &"0".repeat(KEY_DIGITS))));
    ANY.appear_in(text)
}

/// One local sign-in. The tokens refreshed from it share its id, and end with it.
pub(crate) type SignInId = u64;

/// Whose key or local token was offered.
#[derive(Clone, Default)]
pub(crate) struct Holder {
    /// None for the gateway's own key.
    pub tool: Option<Arc<ToolKey>>,
    /// None if the key itself was offered.
    pub sign_in: Option<SignInId>,
}

#[derive(Clone)]
struct Recognised {
    holder: Holder,
    expires: UnixMs,
}

pub(crate) struct Keys {
    key: Secret,
    tools: Vec<Arc<ToolKey>>,
    /// One searches for the start of any key, and one for the header that starts every local token.
    finders: [Finder<'static>; 2],
    signer: hmac::Key,
    /// Spares the second and later calls with a token or a tool's key the hashing.
    verified: HashMap<Box<[u8]>, Recognised>,
    ended: HashSet<SignInId>,
    ended_in_order: VecDeque<SignInId>,
}

impl Keys {
    pub fn new(key: &Secret) -> Self {
        let start = match key.expose().strip_prefix(KEY_START) {
            Some(rest) if has_digits(rest.as_bytes()) => KEY_START,
            _ => key.expose(),
        };
        Self {
            key: key.clone(),
            tools: Vec::new(),
            finders: [start, JWT_HEADER].map(|mark| Finder::new(mark).into_owned()),
            signer: hmac::Key::new(hmac::HMAC_SHA256, key.expose().as_bytes()),
            verified: HashMap::new(),
            ended: HashSet::new(),
            ended_in_order: VecDeque::new(),
        }
    }

    pub fn set_key(&mut self, key: &Secret) {
        if !self.is_key(key.expose().as_bytes()) {
            let Self {
                finders, signer, ..
            } = Self::new(key);
            (self.key, self.finders, self.signer) = (key.clone(), finders, signer);
            self.verified.clear();
        }
    }

    pub fn set_tools(&mut self, tools: Vec<Arc<ToolKey>>) {
        if !tools
            .iter()
            .map(Arc::as_ptr)
            .eq(self.tools.iter().map(Arc::as_ptr))
        {
            self.tools = tools;
            self.verified.clear();
        }
    }

    fn is_key(&self, offered: &[u8]) -> bool {
        let key = self.key.expose().as_bytes();
        !key.is_empty() && constant_time::verify_slices_are_equal(key, offered).is_ok()
    }

    /// Whether `text` holds a key or a local token, of this gateway or another.
    pub fn appear_in(&self, text: &[u8]) -> bool {
        // JSON in UTF-16, as Windows PowerShell saves it, has a zero among its first four bytes.
        if text.iter().take(4).any(|byte| *byte == 0) {
            return self.appear_in(&Vec::from_iter(text.iter().copied().filter(|it| *it != 0)));
        }
        let [keys, tokens] = &self.finders;
        let is_key =
            |at| keys.needle() != KEY_START.as_bytes() || has_digits(&text[at + KEY_START.len()..]);
        let is_long = text.len() >= KEY_DIGITS.min(self.key.expose().len());
        is_long && (keys.find_iter(text).any(is_key) || tokens.find(text).is_some())
    }

    /// Admits the first of `offered` that is valid.
    pub fn admit<'a>(
        &mut self,
        offered: impl IntoIterator<Item = &'a [u8]>,
        now: UnixMs,
    ) -> Result<Holder, Refusal> {
        let mut refusal = Refusal::NO_KEY;
        for offer in offered {
            if self.is_key(offer) {
                return Ok(Holder::default());
            }
            let Some(Recognised { holder, expires }) = self.recognise(offer) else {
                refusal = Refusal::WRONG_KEY;
                continue;
            };
            let tool = holder.tool.as_ref();
            if tool.and_then(|it| it.expires).is_some_and(|at| now >= at) {
                refusal = Refusal::KEY_EXPIRED;
            } else if now >= expires || holder.sign_in.is_some_and(|it| self.ended.contains(&it)) {
                refusal = Refusal::LOCAL_TOKEN_ENDED;
            } else {
                tool.inspect(|it| it.note_use(now));
                return Ok(holder);
            }
        }
        Err(refusal)
    }

    /// Whose key this is or was, even if it has expired.
    pub fn holder_of<'a>(&mut self, mut offered: impl Iterator<Item = &'a [u8]>) -> Option<Holder> {
        offered.find_map(|offer| match self.is_key(offer) {
            true => Some(Holder::default()),
            false => Some(self.recognise(offer)?.holder),
        })
    }

    fn recognise(&mut self, offer: &[u8]) -> Option<Recognised> {
        if let Some(known) = self.verified.get(offer) {
            return Some(known.clone());
        }
        let recognised = self.tool_key(offer).or_else(|| self.local_token(offer))?;
        if self.verified.len() >= MOST_VERIFIED {
            self.verified.clear();
        }
        self.verified.insert(offer.into(), recognised.clone());
        Some(recognised)
    }

    fn tool_with(&self, hash: &str) -> Option<Arc<ToolKey>> {
        self.tools.iter().find(|it| it.hash() == hash).cloned()
    }

    fn tool_key(&self, offer: &[u8]) -> Option<Recognised> {
        let (tool, sign_in) = (Some(self.tool_with(&hash_of(offer))?), None);
        Some(Recognised {
            holder: Holder { tool, sign_in },
            expires: UnixMs::MAX,
        })
    }

    fn local_token(&self, offer: &[u8]) -> Option<Recognised> {
        let (signed, signature) = str::from_utf8(offer).ok()?.rsplit_once('.')?;
        let payload = BASE64_URL_SAFE_NO_PAD.decode(signed.strip_prefix(JWT_HEADER)?);
        let claims: Value = serde_json::from_slice(&payload.ok()?).ok()?;
        let tool = match claims.get("tool") {
            Some(hash) => Some(self.tool_with(hash.as_str()?)?),
            None => None,
        };
        let signature = BASE64_URL_SAFE_NO_PAD.decode(signature).ok()?;
        hmac::verify(self.signer_for(&tool), signed.as_bytes(), &signature).ok()?;
        let sign_in = Some(claims["sid"].as_str()?.parse().ok()?);
        Some(Recognised {
            holder: Holder { tool, sign_in },
            expires: claims["exp"].as_i64()?.checked_mul(1000)?,
        })
    }

    fn signer_for<'a>(&'a self, tool: &'a Option<Arc<ToolKey>>) -> &'a hmac::Key {
        let own = tool.as_ref().and_then(|it| it.signer.as_ref());
        own.unwrap_or(&self.signer)
    }

    /// A token for the holder's sign-in, or for a new one.
    pub fn issue(&self, holder: &Holder, user_id: &str, now: UnixMs) -> String {
        let new_id = || u64::from_le_bytes(random());
        let mut claims = json!({
            "sub": user_id,
            "iss": "Roomkey",
            "clientType": "WEB",
            "iat": now / 1000,
            "exp": now / 1000 + LOCAL_TOKEN_SECONDS,
            "sid": holder.sign_in.unwrap_or_else(new_id).to_string(),
            "jti": new_id().to_string(),
        });
        if let Some(tool) = &holder.tool {
            claims["tool"] = tool.hash().into();
        }
        let signed = format!(
            "{JWT_HEADER}{}",
            BASE64_URL_SAFE_NO_PAD.encode(claims.to_string())
        );
        let signature = hmac::sign(self.signer_for(&holder.tool), signed.as_bytes());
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

/// Whether `text` starts as the rest of a key does.
fn has_digits(text: &[u8]) -> bool {
    (text.get(..KEY_DIGITS)).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_token_ends_after_twelve_hours_even_once_it_has_been_verified() {
        let mut keys = Keys::new(&new_key());
        let token = keys.issue(&Holder::default(), "1", 0);
        let end = 12 * 3600 * 1000;
        assert!(keys.admit([token.as_bytes()], end - 1).is_ok());
        assert!(keys.admit([token.as_bytes()], end).is_err());
    }
}
