//! Sends the requests the rules ask for, and turns what comes back into their outcomes.

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use roomkey_control_room::{Client, Credentials, Fault, Grant, Standing};
use roomkey_protocol::{Access, Level, Method, Page};
use roomkey_session::{Call, GATEWAY_HOLD, Millis, Outcome};

use super::driver::Driver;
use super::orders::Underway;
use crate::accounts::SIGN_IN_TIMEOUT;
use crate::rights::{self, Rights};
use crate::{clock, notices};

pub enum Landing {
    Granted { grant: Grant, waited: Millis },
    Standing(Standing),
    LoggedOut,
    Failed(Fault),
    HeldBack,
}

fn landing(result: Option<Result<Grant, Fault>>, waited: Millis) -> Landing {
    match result {
        Some(Ok(grant)) => Landing::Granted { grant, waited },
        Some(Err(fault)) => Landing::Failed(fault),
        None => Landing::HeldBack,
    }
}

impl Driver {
    /// `on_disk` says that the state file already knows of this request.
    pub fn send(&mut self, call: Call, on_disk: bool) {
        if self.stopping && call != Call::LogOut {
            return;
        }
        tracing::debug!(profile = self.profile.id, ?call, "sending");
        let flight = match call {
            // If its failure could not be remembered, each restart would send the secret again.
            Call::AutoSignIn if !on_disk => None,
            Call::AutoSignIn => self.sign_in_automatically(),
            Call::UserSignIn(_) => self.sign_in_for_user(),
            _ => self.use_token(call),
        };
        self.flight = Some((
            call,
            flight.unwrap_or_else(|| async { Landing::HeldBack }.boxed()),
        ));
    }

    fn sign_in_automatically(&self) -> Option<BoxFuture<'static, Landing>> {
        let saved = self.saved_secret()?;
        let credentials = Credentials {
            user: self.profile.user.clone(),
            method: saved.method,
            secret: saved.secret,
            mfa_code: None,
            multi_session: self.session.view().multi_session,
        };
        let (account, client, api) = (
            self.services.accounts.of(&self.profile),
            self.client.clone(),
            self.stored.api,
        );
        Some(
            async move { landing(account.sign_in(&client, &credentials, api, true).await, 0) }
                .boxed(),
        )
    }

    fn sign_in_for_user(&self) -> Option<BoxFuture<'static, Landing>> {
        let Some(Underway::SignIn(candidate, _)) = &self.underway else {
            return None;
        };
        let (client, credentials) = (Client::new(&candidate.route), candidate.credentials.clone());
        client.retry_proxy_password();
        let account = self.services.accounts.of(&candidate.profile);
        let api = self
            .stored
            .api
            .filter(|_| candidate.profile.url == self.profile.url);
        let flight = async move {
            let result = match credentials.method {
                Method::Token => Some(client.sign_in(&credentials, api, SIGN_IN_TIMEOUT).await),
                _ => account.sign_in(&client, &credentials, api, false).await,
            };
            landing(result, 0)
        };
        Some(flight.boxed())
    }

    fn use_token(&self, call: Call) -> Option<BoxFuture<'static, Landing>> {
        let (client, token, api) = (self.client.clone(), self.token.clone()?, self.stored.api);
        let (turnstile, limit) = (
            self.turnstile.clone(),
            clock::duration(self.session.life().patience()),
        );
        let flight = async move {
            match call {
                Call::Refresh { may_wait } => {
                    let began = clock::steady();
                    let hold = clock::duration(may_wait.min(GATEWAY_HOLD));
                    let busy = tokio::time::timeout(hold, turnstile.drained())
                        .await
                        .is_err();
                    if busy && may_wait > GATEWAY_HOLD {
                        return Landing::HeldBack;
                    }
                    let waited = clock::steady() - began;
                    landing(Some(client.refresh(&token, api, limit).await), waited)
                }
                Call::LogOut => client
                    .log_out(&token, limit)
                    .await
                    .map_or_else(Landing::Failed, |()| Landing::LoggedOut),
                _ => client
                    .check(&token, limit)
                    .await
                    .map_or_else(Landing::Failed, Landing::Standing),
            }
        };
        Some(flight.boxed())
    }

    pub fn land(&mut self, landing: Landing) {
        let Some((call, _)) = self.flight.take() else {
            return;
        };
        let outcome = match landing {
            Landing::Granted { grant, waited } => self.take_grant(call, grant, waited),
            Landing::Standing(Standing {
                server_time,
                access,
            }) => {
                self.learn(access, false);
                Outcome::Confirmed { server_time }
            }
            Landing::LoggedOut => Outcome::Confirmed { server_time: None },
            Landing::HeldBack => Outcome::HeldBack,
            Landing::Failed(fault) => self.take_fault(call, fault),
        };
        self.session.finish(clock::now(), outcome);
        self.session.set_policy(clock::now(), self.policy());
    }

    fn take_grant(&mut self, call: Call, grant: Grant, waited: Millis) -> Outcome {
        if matches!(call, Call::UserSignIn(_)) {
            self.adopt(&grant);
        }
        self.note(
            Level::Ok,
            match call {
                Call::UserSignIn(_) => "Signed in.",
                Call::AutoSignIn => "Signed in again with the saved secret.",
                _ => "Refreshed the token.",
            },
        );
        let multi_session = grant.access.as_ref().map(|access| access.multi_session);
        self.token = Some(grant.token);
        self.turnstile.forget_holds();
        self.stored.api = Some(grant.api);
        self.shared.lock().api = Some(grant.api);
        self.learn(grant.access, true);
        Outcome::Granted {
            life: clock::millis(grant.lifetime).into(),
            server_time: grant.server_time,
            multi_session,
            waited,
        }
    }

    fn take_fault(&mut self, call: Call, fault: Fault) -> Outcome {
        let (failure, outcome) = match fault {
            Fault::Refused(failure) => (failure, Outcome::Refused),
            Fault::Outage(outage) => {
                let retry_after = outage.retry_after.map(clock::millis);
                (
                    outage.failure.clone(),
                    Outcome::Outage {
                        failure: outage.failure,
                        retry_after,
                        delivery: outage.delivery,
                    },
                )
            }
        };
        tracing::debug!(profile = self.profile.id, ?call, code = ?failure.code, "failed");
        match (call, &mut self.underway) {
            (Call::UserSignIn(_), Some(Underway::SignIn(candidate, _))) => {
                candidate.failure = Some(failure)
            }
            (Call::LogOut, Some(Underway::SignOut { on_server, .. })) => {
                *on_server = outcome == Outcome::Refused
            }
            _ => {}
        }
        outcome
    }

    /// A reply that says nothing of the user leaves what we know as it is.
    fn learn(&self, access: Option<Access>, with_token: bool) {
        let Some(access) = access else { return };
        let before = self.shared.lock().rights.take();
        let (rights, change) = Rights::confirm(before, self.stored.account.clone(), access);
        // A check comes every minute, and mostly has nothing worth a write.
        if with_token || change.is_some() {
            rights.save(&self.services.files, &self.profile.id);
        }
        self.shared.lock().rights = Some(rights);
        self.services.mark_changed();
        if let Some(change) = change {
            let summary = rights::summarise(&change);
            self.note(Level::Info, format!("Access changed. {summary}"));
            let body = format!("{summary} Open Roomkey to see which.");
            self.services.notify(notices::about(
                &self.profile.name,
                Page::Access,
                Level::Info,
                "access changed",
                body,
            ));
        }
    }
}
