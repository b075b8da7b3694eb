//! Sends the requests that the rules ask for, and reports what comes back.

use std::pin::pin;
use std::sync::Arc;

use roomkey_control_room::internal::{Client, Fault, Grant, issue_and_expiry, user_id};
use roomkey_protocol::internal::{
    Access, Api, Code, Credentials, Failure, Identifiers, Method, Remedy, Route, Secret, now,
};
use roomkey_session::internal::{GATEWAY_HOLD, Granted, Millis, Reply, Request, Ticket};
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::call_gate::CallGate;
use super::rights::Occasion;
use crate::machine::clock;

/// What has happened outside the rules, for the profile with this id.
pub type Reports = mpsc::UnboundedSender<(String, Report)>;

pub enum Report {
    KeyringRead,
    Replied(Box<Replied>),
    Overdue(Ticket, Failure),
    SlowCallsEnded(Secret),
    /// The server at this address may not have heard the log-out of a token that the profile had left.
    OldTokenLives(String),
}

pub struct Replied {
    pub ticket: Ticket,
    pub route: Route,
    pub reply: Reply,
    /// The user's roles and permissions, if the reply gave them.
    pub access: Option<(Access, Identifiers)>,
    pub new_token: Option<NewToken>,
}

/// How a new token came.
#[derive(Clone, Copy)]
pub enum NewToken {
    SignIn { by_user: bool },
    Browser { by_user: bool },
    Refresh,
}

impl NewToken {
    pub fn activity(self) -> &'static str {
        match self {
            Self::SignIn { by_user: true } => "Signed in.",
            Self::SignIn { by_user: false } => "Signed in again with the saved secret.",
            Self::Browser { by_user: true } => "Began to share the browser's session.",
            Self::Browser { by_user: false } => "Took a new token from the browser.",
            Self::Refresh => "Refreshed the token.",
        }
    }

    pub fn occasion(self) -> Occasion {
        match self {
            Self::SignIn { .. } => Occasion::SignIn,
            Self::Browser { .. } => Occasion::Check,
            Self::Refresh => Occasion::Refresh,
        }
    }
}

/// One request, with all it needs to go out and be reported.
pub struct Outgoing {
    id: String,
    ticket: Ticket,
    route: Route,
    api: Option<Api>,
    limit: std::time::Duration,
    by_user: bool,
    client: Client,
    reports: Reports,
}

impl Outgoing {
    pub fn new(request: Request<'_>, client: Client, reports: Reports) -> Self {
        Self {
            id: request.id.to_owned(),
            ticket: request.ticket,
            route: request.route.clone(),
            api: request.api,
            limit: clock::duration(request.limit),
            by_user: request.by_user,
            client,
            reports,
        }
    }

    pub async fn probe(self) {
        let heard = self.client.probe(self.limit).await;
        self.report_plain(heard.map_err(Fault::Outage));
    }

    pub async fn sign_in(self, credentials: Credentials) {
        if credentials.method == Method::Browser {
            return self.check_pages_token(credentials.secret).await;
        }
        let result = self
            .client
            .sign_in(&credentials, self.api, self.limit)
            .await;
        let by_user = self.by_user;
        self.report_grant(
            result,
            0,
            NewToken::SignIn { by_user },
            credentials.method.takes_token(),
        );
    }

    async fn check_pages_token(self, token: Secret) {
        let Some(((issued, expires), user)) = issue_and_expiry(&token).zip(user_id(&token)) else {
            return self.report_plain(Err(Fault::Refused(Failure::new(
                Code::BadSecret,
                "The browser's token does not say whose it is and when it ends, so it cannot be shared.",
                "Sign in on the sign-in page or with an API key instead.",
            ))));
        };
        let standing = match self.client.check(&token, self.limit).await {
            Ok(standing) => standing,
            Err(fault) => return self.report_plain(Err(fault)),
        };
        let age = standing.server_time.unwrap_or_else(now) - issued;
        let mut granted = Granted::new(token, (expires - issued).into(), None);
        granted.waited = -age.clamp(0, granted.life.deadline());
        (granted.server_time, granted.user_id) = (Some(issued), Some(user));
        let access = standing.access.as_ref();
        granted.username = access
            .map(|it| it.username.clone())
            .filter(|it| !it.is_empty());
        granted.multi_session = access.map(|it| it.multi_session);
        let by_user = self.by_user;
        let new_token = Some(NewToken::Browser { by_user });
        self.report_reply(Reply::Granted(granted), standing.access, new_token);
    }

    pub async fn refresh(
        self,
        token: Secret,
        gate: Arc<CallGate>,
        may_wait: Millis,
        patience: Millis,
    ) {
        let began = clock::steady();
        let hold = clock::duration(may_wait.min(GATEWAY_HOLD));
        if timeout(hold, gate.drained()).await.is_err() && may_wait > GATEWAY_HOLD {
            let slow_calls = gate.set_calls_aside();
            self.report_reply(Reply::HeldBack, None, None);
            slow_calls.closed().await;
            return self.report(Report::SlowCallsEnded(token));
        }
        let (waited, patience) = (clock::steady() - began, clock::duration(patience));
        let mut refresh = pin!(self.client.refresh(&token, self.api, self.limit));
        let result = match timeout(patience, &mut refresh).await {
            Ok(result) => result,
            Err(_) => {
                if patience < self.limit {
                    self.report(Report::Overdue(self.ticket, self.client.no_answer()));
                }
                refresh.await
            }
        };
        self.report_grant(result, waited, NewToken::Refresh, true);
    }

    pub async fn check(self, token: Secret) {
        match self.client.check(&token, self.limit).await {
            Ok(standing) => {
                let server_time = standing.server_time;
                self.report_reply(Reply::Confirmed { server_time }, standing.access, None);
            }
            Err(fault) => self.report_plain(Err(fault)),
        }
    }

    /// A sign-out that the user ordered tells of its own outcome.
    pub async fn log_out(self, token: Secret, is_ordered: bool) {
        let result = self.client.log_out(&token, self.limit).await;
        if !is_ordered && matches!(result, Err(Fault::Outage(_))) {
            self.report(Report::OldTokenLives(self.route.url.clone()));
        }
        self.report_plain(result);
    }

    /// The reply to a refresh may name its user and leave their permissions out.
    fn report_grant(
        &self,
        result: Result<Grant, Fault>,
        waited: Millis,
        new_token: NewToken,
        is_refresh: bool,
    ) {
        let grant = match result {
            Ok(grant) => grant,
            Err(fault) => return self.report_plain(Err(fault)),
        };
        let user = grant.access.as_ref();
        let is_whole = user.is_some_and(|user| !user.permissions.is_empty());
        let mut granted = Granted::new(
            grant.token,
            clock::millis(grant.lifetime).into(),
            Some(grant.api),
        );
        (granted.server_time, granted.waited) = (grant.server_time, waited);
        granted.user_id = user_id(&granted.token).or_else(|| user?.user_id.clone());
        granted.username = user
            .map(|it| it.username.clone())
            .filter(|it| !it.is_empty());
        granted.multi_session = user
            .map(|it| it.multi_session)
            .filter(|yes| *yes || is_whole);
        let access = grant.access.filter(|_| is_whole || !is_refresh);
        self.report_reply(Reply::Granted(granted), access, Some(new_token));
    }

    fn report_plain(&self, result: Result<(), Fault>) {
        let reply = match result {
            Ok(()) => Reply::Confirmed { server_time: None },
            Err(Fault::Refused(failure)) if failure.remedy == Some(Remedy::AskForOneSession) => {
                Reply::SeveralSessionsRefused(failure)
            }
            Err(Fault::Refused(failure)) => Reply::Refused(failure),
            Err(Fault::Outage(outage)) => Reply::Outage {
                failure: outage.failure,
                retry_after: outage.retry_after.map(clock::millis),
                delivery: outage.delivery,
            },
        };
        self.report_reply(reply, None, None);
    }

    fn report_reply(&self, reply: Reply, access: Option<Access>, new_token: Option<NewToken>) {
        self.report(Report::Replied(Box::new(Replied {
            ticket: self.ticket,
            route: self.route.clone(),
            reply,
            access: access.map(|access| (access, self.client.identifiers())),
            new_token,
        })));
    }

    /// Nobody hears it once the keeper has stopped.
    fn report(&self, report: Report) {
        let _ = self.reports.send((self.id.clone(), report));
    }
}
