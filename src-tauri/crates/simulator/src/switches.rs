//! One setting for each thing about Control Room that is not confirmed.

use std::time::Duration;

use clap::ValueEnum;

/// How the server behaves. All of it can be changed while it runs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Switches {
    pub age: ServerAge,
    pub old_token: OldToken,
    pub refresh_reply: RefreshReply,
    /// `ttlSeconds` in a v2 refresh reply. At sign-in it is always 0.
    pub ttl: Ttl,
    /// What a v2 refresh does with a request body.
    pub refresh_body: Unexpected,
    pub second_login: SecondLogin,
    /// What `multipleLogin: true` does for a user who may hold only one session.
    pub multiple_login: Unexpected,
    pub failed_login: FailedLogin,
    /// Failed sign-ins in a row that disable an account.
    pub lock_after: Option<u32>,
    pub own_user: OwnUser,
    /// A token dies exactly this long after it was issued. Claims give it in whole seconds.
    pub lifetime: Duration,
    /// A session ends this long after its sign-in, whatever its token's `exp` says.
    pub session_limit: Option<Duration>,
    pub token_form: TokenForm,
    /// Seconds by which the server's clock is ahead, in claims and in the `Date` header.
    pub clock_offset: i64,
    /// Whether requests are logged. A throughput benchmark turns it off.
    pub log_requests: bool,
}

impl Default for Switches {
    /// A current server, as far as it is known.
    fn default() -> Self {
        Self {
            age: ServerAge::V2Only,
            old_token: OldToken::Dead,
            refresh_reply: RefreshReply::Full,
            ttl: Ttl::Text,
            refresh_body: Unexpected::Ignored,
            second_login: SecondLogin::CoexistsWhenAllowed,
            multiple_login: Unexpected::Ignored,
            failed_login: FailedLogin::Unauthorized,
            lock_after: Some(3),
            own_user: OwnUser::Served,
            lifetime: Duration::from_secs(1200),
            session_limit: None,
            token_form: TokenForm::Jwt,
            clock_offset: 0,
            log_requests: true,
        }
    }
}

impl Switches {
    /// The defaults, with tokens that live this many seconds.
    pub fn with_lifetime(seconds: u64) -> Self {
        Self {
            lifetime: Duration::from_secs(seconds),
            ..Self::default()
        }
    }
}

/// Which sign-in and refresh routes exist. Validate and logout are v1 on every server.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ServerAge {
    /// v1 sign-in and refresh give 404.
    V2Only,
    /// v1 sign-in and refresh give 403 with an access-denied text.
    V1Denied,
    /// v1 and v2 both work.
    Both,
    /// v2 sign-in and refresh give 404.
    V1Only,
}

/// What a refresh does to the token it replaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OldToken {
    Dead,
    Grace(Duration),
    ValidUntilExpiry,
}

/// What a v2 refresh answers with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum RefreshReply {
    /// The same as a sign-in.
    Full,
    /// No user and no permissions.
    TokenOnly,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Ttl {
    /// The number 0.
    Zero,
    /// The lifetime as a number.
    Positive,
    /// The lifetime as a string.
    Text,
}

/// What becomes of something the server did not ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Unexpected {
    /// The request goes on as if it were absent.
    Ignored,
    /// The request gets 400.
    Rejected,
}

/// What a sign-in does to the user's other sessions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SecondLogin {
    /// It ends them, even for a multi-session user.
    Displaces,
    /// They stay if the user is multi-session and used an API key or sent `multipleLogin`.
    CoexistsWhenAllowed,
    /// They stay when allowed, but a sixth ends the oldest.
    CapOfFive,
}

/// The status of a refused sign-in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum FailedLogin {
    /// 401
    Unauthorized,
    /// 403
    Forbidden,
    /// 500, with a text that does not mention credentials.
    ServerError,
}

/// What `GET /v2/usermanagement/users/self` gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OwnUser {
    /// 200
    Served,
    /// 403
    Forbidden,
    /// 404
    NotFound,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenForm {
    Jwt,
    /// A JWT with an extra claim that makes it at least this many characters long.
    Padded(usize),
    /// Random text with no claims.
    Opaque,
}
