//! Calls made from this process with a borrowed token, so that no body passes through the keeper.

use reqwest::Response;
use roomkey_access::internal::kind_of;
use roomkey_control_room::internal::{Call, Client, user_id};
use roomkey_protocol::internal::{
    CallKind, Caller, Code, Command, Failure, Handout, Intent, Method, Remedy, Reply, Request,
    Route, Secret, State,
};
use roomkey_protocol::words::shell_word;
use roomkey_socket::internal::Connection;

use super::lookup;
use crate::link::{Link, unexpected};
use crate::parent::caller;
use crate::problem::Result;
use crate::terminal::caution;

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

/// Stays with the profile, the server and the user that it began with.
pub struct ApiClient<'a> {
    pub link: &'a Link,
    client: Client,
    caller: Caller,
    intent: Intent,
    last: Handout,
    user: Option<String>,
    /// A refresh waits until this is dropped, as it does for a gateway call.
    hold: Option<Connection>,
}

impl<'a> ApiClient<'a> {
    /// Each token that it borrows is for a call like `call`, which the keeper judges and logs.
    pub fn new(link: &'a Link, call: &Call) -> Result<Self> {
        let (caller, intent) = (
            caller("api"),
            Intent {
                method: call.method().to_string(),
                path: call.path().into(),
                header_names: call.headers().keys().map(ToString::to_string).collect(),
                only_looks: false,
                has_route: false,
            },
        );
        let loan = borrow_token(link, link.profile.clone(), &caller, intent.clone())
            .map_err(|failure| with_spelling_that_reads(failure, call))?;
        if loan.changes_production {
            let Handout { profile, url, .. } = &loan.handout;
            caution(format!(
                "This {} goes to {profile}, which is production ({url}).",
                intent.method
            ));
        }
        Ok(Self {
            link,
            client: Client::new(&loan.route).for_errand(),
            caller,
            intent,
            user: user_of(link, &loan.handout)?,
            last: loan.handout,
            hold: Some(loan.hold),
        })
    }

    pub fn profile(&self) -> Option<String> {
        Some(self.last.profile.clone())
    }

    /// The token of the latest call.
    pub fn token(&self) -> &Secret {
        &self.last.token
    }

    /// No refresh replaces the token until the reply has begun.
    pub async fn make(&mut self, call: &Call) -> Result<Response> {
        let hold = match self.hold.take() {
            Some(hold) => hold,
            None => self.borrow(false)?,
        };
        let outcome = self.client.make(call, &self.last.token).await;
        match &outcome {
            Ok(response) => hold.end_with(response.status().as_u16()),
            Err(_) => drop(hold),
        }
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
        self.borrow(true)?;
        Ok(self.last.token != refused)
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

    fn borrow(&mut self, only_looks: bool) -> Result<Connection> {
        let intent = Intent {
            only_looks,
            has_route: true,
            ..self.intent.clone()
        };
        let loan = borrow_token(self.link, self.profile(), &self.caller, intent)?;
        let (current, hold) = (loan.handout, loan.hold);
        let is_another =
            current.token != self.last.token && user_of(self.link, &current)? != self.user;
        if current.url != self.last.url || is_another {
            return Err(Failure::new(
                Code::Dropped,
                "The profile has moved to another server or user since the command began.",
                "Check `roomkey status`, and run the command again.",
            )
            .with(Remedy::RunNamedCommand));
        }
        self.last = current;
        Ok(hold)
    }
}

/// The id in the token, or else the name that the profile has for its user.
fn user_of(link: &Link, handout: &Handout) -> Result<Option<String>> {
    if let Some(id) = user_id(&handout.token) {
        return Ok(Some(id));
    }
    let snapshot = link.snapshot()?;
    let view = lookup::find(&snapshot, Some(&handout.profile));
    Ok(view.map(|view| view.profile.user.to_lowercase()))
}

/// A search that lacks its POST, or has a slash at its end, is no reason to lift the guard.
fn with_spelling_that_reads(mut failure: Failure, call: &Call) -> Failure {
    let (sent, path) = (call.method().as_str(), call.path().trim_end_matches('/'));
    let reads = |method: &&str| kind_of(method, path, []) == CallKind::Read;
    let methods = [sent].into_iter().chain((sent == "GET").then_some("POST"));
    let meant = methods
        .filter(|it| (*it, path) != (sent, call.path()))
        .find(reads);
    if let (Code::Guarded | Code::ReadOnly, Some(method)) = (failure.code, meant) {
        failure.next = format!(
            "Did you mean `-X {method} {}`? That only reads.",
            shell_word(path)
        );
    }
    failure
}

struct Loan {
    handout: Handout,
    route: Route,
    changes_production: bool,
    hold: Connection,
}

fn borrow_token(
    link: &Link,
    profile: Option<String>,
    caller: &Caller,
    intent: Intent,
) -> Result<Loan> {
    let request = Request::Call {
        profile,
        stays: true,
        caller: caller.clone(),
        intent: Some(intent),
    };
    match link.ask_and_stay("Waiting for a token", &request)? {
        (
            Reply::Call {
                handout,
                route,
                changes_production,
            },
            hold,
        ) => Ok(Loan {
            handout,
            route,
            changes_production,
            hold,
        }),
        _ => Err(unexpected()),
    }
}
