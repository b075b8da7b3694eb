//! What the rules are told of the keyring.

use roomkey_protocol::internal::Secret;

/// What the keyring has for one profile, as far as is known.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct KeyringSecrets {
    pub token: Option<Secret>,
    pub sign_in: Option<Secret>,
    pub proxy_password: Option<Secret>,
    /// Why it could not be read. A secret that is missing here may then still exist.
    pub unread_because: Option<String>,
}
