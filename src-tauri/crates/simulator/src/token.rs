//! Tokens of the recorded shape.

use std::sync::LazyLock;

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use aws_lc_rs::signature::{KeyPair as _, RSA_PKCS1_SHA512};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};

use crate::shapes::TENANT;
use crate::{Switches, TokenForm, User};

/// Making a key is slow, so all simulators of a process share one.
pub(crate) static KEY: LazyLock<KeyPair> =
    LazyLock::new(|| KeyPair::generate(KeySize::Rsa2048).expect("an RSA key can be made"));

/// The key that verifies this process's tokens, as PKCS #1 DER.
pub fn public_key() -> &'static [u8] {
    KEY.public_key().as_ref()
}

pub(crate) fn mint(id: usize, user: &User, shared: bool, now: i64, switches: &Switches) -> String {
    let mut claims = json!({
        "sub": id.to_string(),
        "clientType": "WEB",
        "licenses": user.licenses,
        "analyticsLicensesPurchased": {"AnalyticsClient": true},
        "tenantUuid": TENANT,
        "hybridTenant": "",
        "multipleLogin": shared,
        "iat": now,
        "exp": now.saturating_add_unsigned(switches.lifetime.as_secs()),
        "iss": "AutomationAnywhere",
        "nanoTime": fastrand::u64(10_u64.pow(15)..10_u64.pow(16)),
    });
    match switches.token_form {
        TokenForm::Jwt => sign(&claims),
        TokenForm::Padded(length) => {
            let short_by = length.saturating_sub(sign(&claims).len());
            claims["padding"] = random_text(short_by * 3 / 4).into();
            sign(&claims)
        }
        TokenForm::Opaque => random_text(160),
    }
}

pub(crate) fn random_text(length: usize) -> String {
    std::iter::repeat_with(fastrand::alphanumeric)
        .take(length)
        .collect()
}

fn sign(claims: &Value) -> String {
    let header = URL_SAFE_NO_PAD.encode(r#"{"alg":"RS512"}"#);
    let signed = format!("{header}.{}", URL_SAFE_NO_PAD.encode(claims.to_string()));
    let mut signature = vec![0; KEY.public_modulus_len()];
    KEY.sign(
        &RSA_PKCS1_SHA512,
        &SystemRandom::new(),
        signed.as_bytes(),
        &mut signature,
    )
    .expect("the signature buffer has the key's size");
    format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature))
}
