//! One request's way to the server and back.

use roomkey_protocol::{Code, Delivery, Failure};
use roomkey_session::{Call, Life, Millis, Outcome};

use crate::SECOND;
use crate::server::{FailedSignIn, Server, Switches, TokenId, date};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outage {
    /// No route, no name, or a VPN gateway's page.
    Unreachable,
    /// Requests vanish.
    Silent,
    /// 500, which counts as a failed sign-in.
    Erroring,
    /// 429, with a `Retry-After` that names the outage's end.
    RateLimited,
    /// Requests take effect and their replies vanish.
    LosingReplies,
}

#[derive(Debug)]
pub struct Request {
    pub call: Call,
    pub token: Option<TokenId>,
    pub key: u32,
}

#[derive(Debug)]
pub struct Reply {
    pub request: Request,
    pub arrives: Millis,
    pub outcome: Outcome,
    pub token: Option<TokenId>,
    /// The server counted a failed sign-in.
    pub counted: bool,
}

/// The server acts at once; it is the reply that takes `latency`.
pub fn exchange(
    server: &mut Server,
    switches: &Switches,
    outage: Option<(Outage, Millis)>,
    request: Request,
    now: Millis,
    latency: Millis,
) -> Reply {
    let life = Life::from(switches.life);
    let signs_in = matches!(request.call, Call::AutoSignIn | Call::UserSignIn(_));
    let time_out = now
        + if signs_in {
            30 * SECOND
        } else {
            life.patience()
        };
    let failed_before = server.failed_sign_ins;
    let (mut arrives, mut token) = (now + latency, None);
    let outcome = match outage {
        Some((Outage::Unreachable, _)) => failure(Code::Connect, Delivery::NotActedOn, None),
        Some((Outage::RateLimited, ends)) => failure(
            Code::RateLimited,
            Delivery::NotActedOn,
            Some(ends - arrives),
        ),
        Some((Outage::Erroring, _)) => {
            server.failed_sign_ins = failed_before.saturating_add(signs_in.into());
            failure(Code::ServerError, Delivery::Errored, None)
        }
        Some((kind @ (Outage::Silent | Outage::LosingReplies), _)) => {
            if kind == Outage::LosingReplies {
                answer(server, switches, &request, now);
            }
            arrives = time_out;
            failure(Code::Timeout, Delivery::Unknown, None)
        }
        None => {
            let outcome;
            (outcome, token) = answer(server, switches, &request, now);
            outcome
        }
    };
    Reply {
        request,
        arrives,
        outcome,
        token,
        counted: server.failed_sign_ins > failed_before,
    }
}

fn answer(
    server: &mut Server,
    switches: &Switches,
    request: &Request,
    now: Millis,
) -> (Outcome, Option<TokenId>) {
    let server_time = Some(date(now));
    let granted = |token, describes_user: bool| {
        let multi_session = describes_user.then_some(switches.multi_session);
        (
            Outcome::Granted {
                life: switches.life.into(),
                server_time,
                multi_session,
                waited: 0,
            },
            Some(token),
        )
    };
    let refused = (Outcome::Refused, None);
    match (request.call, request.token) {
        (Call::AutoSignIn | Call::UserSignIn(_), _) => match server.sign_in(request.key, now) {
            Some(token) => granted(token, true),
            None if switches.failed_sign_in == FailedSignIn::Refused => refused,
            None => (failure(Code::ServerError, Delivery::Errored, None), None),
        },
        (Call::Refresh { .. }, Some(token)) => {
            server.refresh(token, now).map_or(refused, |token| {
                granted(token, !switches.token_only_refresh)
            })
        }
        (call, Some(token)) if server.is_live(token, now) => {
            if call == Call::LogOut {
                server.end(token, now);
            }
            (Outcome::Confirmed { server_time }, None)
        }
        _ => refused,
    }
}

fn failure(code: Code, delivery: Delivery, retry_after: Option<Millis>) -> Outcome {
    Outcome::Outage {
        failure: Failure::new(code, "An outage.", "Wait."),
        retry_after,
        delivery,
    }
}
