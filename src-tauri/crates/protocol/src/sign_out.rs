//! What each front end says of a sign-out that the server is slow to confirm, or never does.

use std::time::Duration;

/// After this long the user hears that the sign-out is not done yet.
pub const SLOW_SIGN_OUT: Duration = Duration::from_secs(2);

pub const SIGN_OUT_UNCONFIRMED: &str =
    "Control Room has not confirmed the sign-out yet. Until it does, the token may still work.";

pub const SIGN_OUT_UNHEARD: &str =
    "The server could not be told, so the last token works until it expires.";
