//! A bare connection to the server, for the gateway, the sign-in page and `doctor`, and for requests
//! by a way that the HTTP library cannot take.

use std::sync::Arc;

use http::HeaderValue;
use roomkey_protocol::internal::Failure;
use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout_at};
use tokio_rustls::{TlsConnector, client::TlsStream};

use super::heedful::Heedful;
use super::proxy::{Hop, Scheme};
use super::tcp::{ConnectError, timed_out};
use super::{CONNECT_TIMEOUT, Link, Plan};

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// An open connection, ready for HTTP/1.1.
pub struct Channel {
    pub stream: Box<dyn Stream>,
    /// Plain `http` through a proxy: each request must name the whole URL.
    pub absolute_form: bool,
    /// To be sent with each request.
    pub proxy_authorization: Option<HeaderValue>,
}

impl Link {
    /// Connects with the route's proxy and certificate settings.
    pub async fn dial(&self) -> Result<Channel, Failure> {
        self.dial_by(&mut self.plan()?, Instant::now() + CONNECT_TIMEOUT)
            .await
    }

    pub(crate) async fn dial_by(
        &self,
        plan: &mut Plan,
        deadline: Instant,
    ) -> Result<Channel, Failure> {
        let socket = self.open(plan, deadline).await?;
        self.channel(plan, socket, deadline).await
    }

    /// The server's certificate as DER, once it has passed the route's checks. None for plain http.
    pub async fn certificate(&self) -> Result<Option<Vec<u8>>, Failure> {
        let (mut plan, deadline) = (self.plan()?, Instant::now() + CONNECT_TIMEOUT);
        let Some(tls) = plan.tls.clone() else {
            return Ok(None);
        };
        let socket = self.open(&mut plan, deadline).await?;
        let stream = self.secure(&plan, tls, socket, deadline).await?;
        let chain = stream.get_ref().1.peer_certificates().unwrap_or_default();
        Ok(chain.first().map(|leaf| leaf.to_vec()))
    }

    async fn open(&self, plan: &mut Plan, deadline: Instant) -> Result<TcpStream, Failure> {
        let is_first = self.memory().welcome_at.is_none();
        let socket = self.approach(plan, deadline).await?;
        // With a password as without, a link's first tunnel only greets the proxy.
        let only_greets = is_first && plan.way.signed_in_with == Some(Scheme::Password);
        match socket.filter(|_| !only_greets) {
            Some(socket) => Ok(socket),
            None => self.socket(plan, deadline).await,
        }
    }

    pub(crate) async fn channel(
        &self,
        plan: &Plan,
        socket: TcpStream,
        deadline: Instant,
    ) -> Result<Channel, Failure> {
        let absolute_form = plan.names_whole_url();
        let sends_password = absolute_form && plan.way.signed_in_with == Some(Scheme::Password);
        Ok(Channel {
            stream: match plan.tls.clone() {
                Some(tls) => Box::new(Heedful::new(
                    self.secure(plan, tls, socket, deadline).await?,
                )),
                None => Box::new(Heedful::new(socket)),
            },
            absolute_form,
            proxy_authorization: plan
                .way
                .proxy
                .as_ref()
                .and_then(Hop::basic)
                .filter(|_| sends_password),
        })
    }

    async fn secure(
        &self,
        plan: &Plan,
        tls: Arc<ClientConfig>,
        socket: TcpStream,
        deadline: Instant,
    ) -> Result<TlsStream<TcpStream>, Failure> {
        let handshake = async {
            let host = plan.server.host_str().unwrap_or_default();
            let name = ServerName::try_from(host.trim_matches(['[', ']']).to_owned())?;
            let secured = TlsConnector::from(tls).connect(name, socket);
            Ok::<_, ConnectError>(plan.handshaking(secured).await.ok_or("no thread")??)
        };
        let outcome = timeout_at(deadline, handshake).await;
        (outcome.unwrap_or_else(|_| Err(timed_out()))).map_err(|it| self.not_connected(plan, &*it))
    }
}
