//! Signs in to an HTTP proxy: with the saved password, else as the OS's user.
//!
//! Another scheme is tried only while the proxy has had nothing to judge. After a refusal, none is.

use http::header::{PROXY_AUTHENTICATE, WWW_AUTHENTICATE};
use tokio::net::TcpStream;
use url::Url;

use super::line::{Answer, Line, Proof};
use super::os_sign_in::{Exchange, Package};
use super::{Hop, Origin, ProxyAccount, Scheme, Turn, Verdict, Wanted, authorization};
use crate::link::tcp::{ConnectError, connect};

const MOST_LEGS: usize = 4;

pub(super) async fn ask(
    hop: &Hop,
    socket: TcpStream,
    server: &Url,
    account: &ProxyAccount,
    turn: &Turn,
) -> Result<Verdict, ConnectError> {
    if hop.login.is_some()
        && let Err(scheme) = turn.take().await
    {
        return Ok(Verdict::Resting(scheme));
    }
    let mut asking = Asking {
        hop,
        server,
        turn,
        unused: Some(socket),
        lack: None,
    };
    let known = account.package();
    if let Some(package) = known
        && let Some(verdict) = asking.sign_in(package).await?
    {
        return Ok(verdict);
    }

    let mut line = asking.line().await?;
    let proof = hop.basic().map_or(Proof::None, Proof::Password);
    let answer = match line.ask(server, proof).await {
        Ok(answer) => answer,
        Err(_) => {
            return Ok(Verdict::Failed(
                "does not answer as an HTTP proxy does".into(),
            ));
        }
    };
    let password = hop.login.as_ref().map(|_| Scheme::Password);
    // Some proxies answer a wrong password as a web server would.
    let as_a_server = answer.status() == 401 && answer.offers(WWW_AUTHENTICATE, "Basic");
    if as_a_server && password.is_some() {
        return Ok(Verdict::Refused(Scheme::Password));
    }
    if answer.status() != 407 {
        return Ok(asking.conclude(line, answer, password).await);
    }
    let mut offered = Vec::from(Package::BY_PREFERENCE);
    offered.retain(|package| answer.offers(PROXY_AUTHENTICATE, package.scheme()));
    let takes_password = offered.is_empty() || answer.offers(PROXY_AUTHENTICATE, "Basic");
    if takes_password && password.is_some() {
        return Ok(Verdict::Refused(Scheme::Password));
    }
    drop((line, answer));

    for package in offered.into_iter().filter(|it| Some(*it) != known) {
        if let Some(verdict) = asking.sign_in(package).await? {
            account.remember(package);
            return Ok(verdict);
        }
    }
    Ok(Verdict::Wants(match asking.lack {
        Some(Wanted::Approval) => Wanted::Approval,
        Some(lack) if !takes_password => lack,
        _ => Wanted::Password,
    }))
}

struct Asking<'a> {
    hop: &'a Hop,
    server: &'a Url,
    turn: &'a Turn,
    unused: Option<TcpStream>,
    /// Why no sign-in as the OS's user came about.
    lack: Option<Wanted>,
}

impl Asking<'_> {
    /// A connection to the proxy. Each scheme starts on a new connection, since proxies may close
    /// one after a first 407, unannounced.
    async fn line(&mut self) -> Result<Line, ConnectError> {
        let socket = match self.unused.take() {
            Some(socket) => socket,
            None => connect(&self.hop.address).await?,
        };
        Line::on(socket).await
    }

    /// Signs in with `package`. None if the attempt ended before the proxy had any credentials to
    /// judge.
    async fn sign_in(&mut self, package: Package) -> Result<Option<Verdict>, ConnectError> {
        let (mut exchange, mut token) = match Exchange::start(package, self.hop).await {
            Ok(started) => started,
            Err(why) => {
                let needs_approval = cfg!(windows) && self.hop.origin == Origin::Detected;
                let lack = if needs_approval {
                    Wanted::Approval
                } else {
                    Wanted::OsSignIn(why)
                };
                self.lack.get_or_insert(lack);
                return Ok(None);
            }
        };
        if let Err(scheme) = self.turn.take().await {
            return Ok(Some(Verdict::Resting(scheme)));
        }
        let (mut line, name) = (self.line().await?, package.scheme());
        let mut judged = None;
        for _ in 0..MOST_LEGS {
            let sent = Proof::Handshake(authorization(name, &token.bytes));
            let Ok(answer) = line.ask(self.server, sent).await else {
                return Ok(Some(closed()));
            };
            if answer.status() != 407 {
                let scheme = judged.unwrap_or(token.scheme());
                return Ok(Some(self.conclude(line, answer, Some(scheme)).await));
            }
            // A proxy that no longer offers the scheme has not read the token.
            if token.proves_the_user() && answer.offers(PROXY_AUTHENTICATE, name) {
                judged = Some(token.scheme());
            }
            let Some(challenge) = answer.challenge(PROXY_AUTHENTICATE, name) else {
                break;
            };
            // NTLM has one challenge. A second would have the password judged again.
            if judged == Some(Scheme::Ntlm) {
                break;
            }
            let Some(next) = exchange.answer(challenge).await else {
                break;
            };
            if answer.drain().await.is_err() {
                return Ok(Some(closed()));
            }
            (exchange, token) = next;
        }
        if judged.is_none() {
            let why = format!("{} got no further than its opening message", token.scheme());
            self.lack.get_or_insert(Wanted::OsSignIn(why));
        }
        Ok(judged.map(Verdict::Refused))
    }

    async fn conclude(
        &self,
        line: Line,
        answer: Answer,
        signed_in_with: Option<Scheme>,
    ) -> Verdict {
        let (name, is_tunnel) = (self.server.authority(), self.server.scheme() == "https");
        match answer.status() {
            status @ 300..500 if is_tunnel => Verdict::Failed(format!(
                "does not allow connections to {name} (HTTP {status})"
            )),
            status @ 500.. if is_tunnel => {
                Verdict::Failed(format!("cannot reach {name} (HTTP {status})"))
            }
            // Some proxies close after each plain request, unannounced. This connection has no
            // sign-in of its own, so a new one does as well.
            _ if !is_tunnel && !signed_in_with.is_some_and(Scheme::is_the_os) => Verdict::Through {
                socket: None,
                signed_in_with,
            },
            _ => match line.into_socket(self.server, answer).await {
                None => closed(),
                socket => Verdict::Through {
                    socket,
                    signed_in_with,
                },
            },
        }
    }
}

fn closed() -> Verdict {
    Verdict::Failed("closed the connection while Roomkey was signing in to it".into())
}
