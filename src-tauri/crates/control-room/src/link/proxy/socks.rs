//! A SOCKS5 proxy, which looks the server's name up itself.

use std::future::{Ready, ready};
use std::io;
use std::task::{Context, Poll};

use http::Uri;
use hyper_util::client::legacy::connect::proxy::SocksV5;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use tower_service::Service;
use url::Url;

use super::{Hop, Scheme, Turn, Verdict, Wanted, host_and_port};
use crate::link::tcp::{ConnectError, uri};

pub(super) async fn ask(
    hop: &Hop,
    socket: TcpStream,
    server: &Url,
    turn: &Turn,
) -> Result<Verdict, ConnectError> {
    if hop.login.is_some()
        && let Err(scheme) = turn.take().await
    {
        return Ok(Verdict::Resting(scheme));
    }
    let mut socks = SocksV5::new(uri(&hop.address)?, Connected(Some(socket)));
    if let Some(login) = &hop.login {
        socks = socks.with_auth(login.user.clone(), login.password.expose().to_owned());
    }
    let target = uri(&host_and_port(server))?;
    // The library keeps the type of its errors private.
    let error = match socks.call(target).await {
        Ok(socket) => {
            return Ok(Verdict::Through {
                socket: Some(socket.into_inner()),
                signed_in_with: hop.login.as_ref().map(|_| Scheme::Password),
            });
        }
        Err(error) => error.to_string(),
    };
    Ok(if error.ends_with("credentials not accepted") {
        Verdict::Refused(Scheme::Password)
    } else if error.contains("authentication") {
        match hop.login {
            None => Verdict::Wants(Wanted::Password),
            Some(_) => Verdict::Failed("takes no user name and password".into()),
        }
    } else if error.contains("parsing") || error.contains("io error") {
        Verdict::Failed("does not answer as a SOCKS5 proxy does".into())
    } else {
        Verdict::Failed(format!(
            "could not or would not connect to {}",
            server.authority()
        ))
    })
}

/// Gives the library a socket that is open already.
struct Connected(Option<TcpStream>);

impl Service<Uri> for Connected {
    type Response = TokioIo<TcpStream>;
    type Error = io::Error;
    type Future = Ready<io::Result<Self::Response>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, _: Uri) -> Self::Future {
        let socket = self.0.take().map(TokioIo::new);
        ready(socket.ok_or(io::ErrorKind::NotConnected.into()))
    }
}
