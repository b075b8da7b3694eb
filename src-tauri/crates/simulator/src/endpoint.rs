//! Which route a request is for.

use std::borrow::Cow;

use hyper::Method;
use percent_encoding::percent_decode_str;

/// The sample route: any method, any live token, a small JSON list.
pub const SAMPLE_PATH: &str = "/v2/repository/file/list";
/// Gives 403 without `recentactivities:recentactivities` or `AAE_Admin`. A new user has neither.
pub const AUDIT_PATH: &str = "/v1/audit/messages/list";
pub const VERSION_PATH: &str = "/v2/settings/version/details";
/// Answers `{"method", "target", "headers": {name: value}, "body"}`, also for paths below it.
pub const ECHO_PATH: &str = "/simulator/echo";
/// Reads a body of any size without keeping it, and answers `{"bytes"}`.
pub const UPLOAD_PATH: &str = "/simulator/upload";
/// Streams `?bytes=N` bytes; byte `i` is `i % 256`.
pub const DOWNLOAD_PATH: &str = "/simulator/download";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Endpoint {
    /// Every request. Only for choosing where a fault applies.
    Any,
    /// v1 or v2, whether or not this server has that version.
    SignIn,
    /// v1 or v2, whether or not this server has that version.
    Refresh,
    Validate,
    Logout,
    SignInType,
    Version,
    OwnUser,
    Sample,
    Audit,
    Echo,
    Upload,
    Download,
    /// The front page and `/swagger/`.
    Page,
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Api {
    V1,
    V2,
}

pub(crate) fn route(method: &Method, path: &str) -> (Endpoint, Api) {
    let path = canonical(path);
    let api = if path.starts_with("/v1/") {
        Api::V1
    } else {
        Api::V2
    };
    let endpoint = match &*path {
        SAMPLE_PATH => Endpoint::Sample,
        "/v1/authentication" | "/v2/authentication" => Endpoint::SignIn,
        "/v1/authentication/token" if method == Method::GET => Endpoint::Validate,
        "/v1/authentication/token" | "/v2/authentication/token" => Endpoint::Refresh,
        "/v1/authentication/logout" => Endpoint::Logout,
        "/v1/authentication/type" => Endpoint::SignInType,
        "/v1/usermanagement/users/self" | "/v2/usermanagement/users/self" => Endpoint::OwnUser,
        VERSION_PATH => Endpoint::Version,
        AUDIT_PATH => Endpoint::Audit,
        UPLOAD_PATH => Endpoint::Upload,
        DOWNLOAD_PATH => Endpoint::Download,
        "" | "/swagger" => Endpoint::Page,
        other if other.starts_with(ECHO_PATH) => Endpoint::Echo,
        _ => Endpoint::Unknown,
    };
    (endpoint, api)
}

/// As forgiving as a real server might be, so that a gateway which lets an odd spelling of an
/// authentication path through is caught by its effect.
fn canonical(path: &str) -> Cow<'_, str> {
    if path == SAMPLE_PATH {
        return path.into();
    }
    let decoded = percent_decode_str(path).decode_utf8_lossy().to_lowercase();
    let mut segments = Vec::new();
    for segment in decoded.split(['/', '\\']) {
        match segment.split(';').next().unwrap_or_default() {
            "" | "." => {}
            ".." => drop(segments.pop()),
            name => segments.push(name),
        }
    }
    segments.iter().flat_map(|name| ["/", name]).collect()
}
