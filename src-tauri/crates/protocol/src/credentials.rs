//! What one sign-in sends.

use crate::{Method, Secret};

#[derive(Debug, Clone)]
pub struct Credentials {
    pub user: String,
    pub method: Method,
    pub secret: Secret,
    pub mfa_code: Option<Secret>,
    /// The last known `multipleLoginAllowed`. Asking for it when it is not allowed may be refused.
    pub multi_session: Option<bool>,
}
