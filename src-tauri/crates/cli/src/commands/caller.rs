//! Calls made from this process with a borrowed token, so that no body passes through the keeper.

use roomkey_control_room::internal::Client;
use roomkey_protocol::internal::{
    Code, Command, Failure, Handout, Method, Remedy, Reply, Request, Route, Secret, State,
};
use roomkey_socket::internal::Connection;

use super::lookup;
use crate::link::{Link, unexpected};
use crate::problem::Result;

pub fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    let runtime = runtime.map_err(|error| {
        let cause = format!("The call could not be set up: {error}.");
        Failure::new(Code::Internal, cause, "Try again.")
    })?;
    runtime.block_on(work)
}

/// Stays with the profile and the server that it began with.
pub struct ApiClient<'a> {
    pub link: &'a Link,
    client: Client,
    last: Handout,
    /// A refresh waits until this is dropped, as it does for a gateway call.
    hold: Option<Connection>,
}

impl<'a> ApiClient<'a> {
    pub fn new(link: &'a Link) -> Result<Self> {
        let (last, route, hold) = borrow_token(link, link.profile.clone())?;
        Ok(Self {
            link,
            client: Client::new(&route),
            last,
            hold: Some(hold),
        })
    }

    pub fn profile(&self) -> Option<String> {
        Some(self.last.profile.clone())
    }

    /// The token of the latest call.
    pub fn token(&self) -> &Secret {
        &self.last.token
    }

    /// No refresh replaces the token until `call` has ended.
    pub async fn with_token<T>(
        &mut self,
        call: impl AsyncFnOnce(&Client, &Secret) -> Result<T>,
    ) -> Result<T> {
        let hold = self.take_hold()?;
        let outcome = call(&self.client, &self.last.token).await;
        drop(hold);
        if let Err(
            failure @ Failure {
                code: Code::Proxy, ..
            },
        ) = &outcome
        {
            // The keeper counts the proxy's refusals, so that a script's loop cannot lock a Windows
            // account.
            if failure.remedy == Some(Remedy::CorrectProxySignIn) {
                let count = Command::CountProxyRefusal {
                    profile: self.profile(),
                };
                let _ = self.link.command("Asking Roomkey", count);
            }
            self.have_checked()?;
        }
        outcome
    }

    /// Reports the latest token as refused, and says whether the session has another by now.
    pub fn was_replaced(&mut self) -> Result<bool> {
        self.have_checked()?;
        let refused = self.last.token.clone();
        self.hold = Some(self.take_hold()?);
        let is_new = self.last.token != refused;
        if !is_new {
            self.hold = None;
        }
        Ok(is_new)
    }

    /// Whether a page in the browser can replace the token under a call.
    pub fn is_shared(&self) -> Result<bool> {
        let snapshot = self.link.snapshot()?;
        let view = lookup::require(&snapshot, Some(&self.last.profile))?;
        Ok(view.profile.method == Method::Browser)
    }

    /// Why the keeper cannot confirm the session, if it cannot.
    pub fn outage(&self) -> Result<Option<Failure>> {
        let snapshot = self.link.snapshot()?;
        let view = lookup::require(&snapshot, Some(&self.last.profile))?;
        Ok(view
            .problem
            .clone()
            .filter(|_| view.state == State::Retrying))
    }

    fn have_checked(&self) -> Result<()> {
        let check = Command::Check {
            profile: self.profile(),
        };
        self.link.command("Asking Roomkey", check).map(drop)
    }

    fn take_hold(&mut self) -> Result<Connection> {
        if let Some(hold) = self.hold.take() {
            return Ok(hold);
        }
        let (current, _, hold) = borrow_token(self.link, self.profile())?;
        if current.url != self.last.url {
            return Err(Failure::new(
                Code::Dropped,
                "The profile has moved to another server since the command began.",
                "Check `roomkey status`, and run the command again.",
            )
            .with(Remedy::RunNamedCommand));
        }
        self.last = current;
        Ok(hold)
    }
}

fn borrow_token(link: &Link, profile: Option<String>) -> Result<(Handout, Route, Connection)> {
    let request = Request::Call {
        profile,
        stays: true,
    };
    match link.ask_and_stay("Waiting for a token", &request)? {
        (Reply::Call { handout, route }, connection) => Ok((handout, route, connection)),
        _ => Err(unexpected()),
    }
}
