//! One call of the user's own, for `roomkey api`.

use std::time::Duration;

use http::Method;
use roomkey_protocol::{Code, Failure, Secret};
use url::{Position, Url};

use crate::client::too_slow;
use crate::link::CONNECT_TIMEOUT;
use crate::request::Request;
use crate::{Client, authentication_route, send};

/// For the reply to start. Exports can be slow, and the body may then take as long as it needs.
const REPLY_TIMEOUT: Duration = Duration::from_secs(600);

impl Client {
    /// `path` may be a whole URL of this server. Any status is a response, redirects included.
    pub async fn call(
        &self,
        method: &str,
        path: &str,
        token: &Secret,
        body: Option<Vec<u8>>,
    ) -> Result<reqwest::Response, Failure> {
        let mut plan = self.link.plan()?;
        let target = own_target(&plan.server, path)?;
        let request = Request {
            method: parse_method(method)?,
            target: &target,
            token: Some(token),
            body: body.map(Into::into),
        };
        let sending = send::once(&self.link, &mut plan, &request, CONNECT_TIMEOUT);
        let sent = tokio::time::timeout(REPLY_TIMEOUT, sending).await;
        sent.map_err(|_| too_slow(&plan))?
            .map_err(|outage| outage.failure)
    }
}

/// TRACE, and its like under other names, would echo the token.
pub fn is_api_method(method: &Method) -> bool {
    matches!(
        *method,
        Method::GET
            | Method::HEAD
            | Method::POST
            | Method::PUT
            | Method::PATCH
            | Method::DELETE
            | Method::OPTIONS
    )
}

fn parse_method(typed: &str) -> Result<Method, Failure> {
    match typed.trim().to_ascii_uppercase().parse() {
        Ok(method) if is_api_method(&method) => Ok(method),
        _ => Err(bad(
            "That is not a method of the API.",
            "Use GET, HEAD, POST, PUT, PATCH, DELETE or OPTIONS.",
        )),
    }
}

fn own_target(server: &Url, typed: &str) -> Result<String, Failure> {
    let example = "Give a path such as /v2/repository/file/list.";
    let typed = typed.trim();
    if typed.is_empty() {
        return Err(bad("The path is empty.", example));
    }
    if matches!(typed.as_bytes(), [drive, b':', b'/' | b'\\', ..] if drive.is_ascii_alphabetic()) {
        return Err(bad(
            "The path is that of a file. Git Bash makes one of any argument that starts with a slash.",
            "Leave out the first slash, as in v2/repository/file/list.",
        ));
    }
    let url = server
        .join(typed)
        .map_err(|_| bad("The path is not valid.", example))?;
    if url.origin() != server.origin() {
        let cause = format!(
            "The token is for {} alone, and this names another server.",
            server.authority()
        );
        return Err(bad(&cause, example));
    }
    if authentication_route(url.path()).is_some() {
        return Err(bad(
            "Authentication routes cannot be called this way: they could end the session that Roomkey keeps.",
            "Use roomkey login, refresh, status or logout.",
        ));
    }
    Ok(url[Position::BeforePath..Position::AfterQuery].to_owned())
}

fn bad(cause: &str, next: &str) -> Failure {
    Failure::new(Code::BadInput, cause, next)
}
