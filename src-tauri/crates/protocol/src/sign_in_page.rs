//! What the keeper and the window that shows Control Room's own sign-in page say to each other.

use serde::{Deserialize, Serialize};

use crate::internal::{Route, Secret};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct PageRequest {
    /// The profile's name.
    pub profile: String,
    pub route: Route,
    /// The server's certificate as DER, if it passed by the profile's CA file or pin.
    pub certificate: Option<Vec<u8>>,
    pub windows_account: bool,
}

/// Where the page is, and what it has stored as `authToken` if that is the profile's origin.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PageSight {
    pub origin: String,
    #[serde(serialize_with = "Secret::reveal_option")]
    pub stored: Option<Secret>,
    /// The origins of the pages that any of its windows has shown since the last sight.
    #[serde(default)]
    pub visited: Vec<String>,
}

impl PageSight {
    pub fn new(origin: String, stored: Option<Secret>) -> Self {
        Self {
            origin,
            stored,
            visited: Vec::new(),
        }
    }
}
