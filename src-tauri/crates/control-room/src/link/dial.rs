//! A bare connection to the server, for the gateway, the sign-in page and `doctor`.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use http::{HeaderMap, HeaderValue, Uri, header};
use hyper_util::client::legacy::connect::{HttpConnector, proxy::Tunnel};
use roomkey_protocol::Failure;
use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::{TlsConnector, client::TlsStream};
use tower_service::Service;

use super::{CONNECT_TIMEOUT, Link, Plan, USER_AGENT, proxy::host_and_port};

pub(super) type Trouble = Box<dyn Error + Send + Sync>;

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
        self.dial_within(CONNECT_TIMEOUT).await
    }

    pub(crate) async fn dial_within(&self, limit: Duration) -> Result<Channel, Failure> {
        let plan = self.plan()?;
        self.within(limit, &plan, open(&plan)).await
    }

    /// The server's certificate as DER, once it has passed the route's checks. None for plain http.
    pub async fn certificate(&self) -> Result<Option<Vec<u8>>, Failure> {
        let plan = self.plan()?;
        let Some(tls) = &plan.tls else {
            return Ok(None);
        };
        let connecting = secure(&plan, tls);
        let stream = self.within(CONNECT_TIMEOUT, &plan, connecting).await?;
        let chain = stream.get_ref().1.peer_certificates().unwrap_or_default();
        Ok(chain.first().map(|leaf| leaf.to_vec()))
    }

    async fn within<T>(
        &self,
        limit: Duration,
        plan: &Plan,
        connecting: impl Future<Output = Result<T, Trouble>>,
    ) -> Result<T, Failure> {
        self.greet_proxy(plan, limit).await?;
        tokio::time::timeout(limit, connecting)
            .await
            .map_err(|_| self.timed_out(plan))?
            .map_err(|error| self.not_connected(plan, &*error))
    }
}

fn connector() -> HttpConnector {
    let mut tcp = HttpConnector::new();
    tcp.set_nodelay(true);
    // Finds a VPN that has dropped under a call within a minute.
    tcp.set_keepalive(Some(Duration::from_secs(15)));
    tcp.set_keepalive_interval(Some(Duration::from_secs(3)));
    tcp
}

fn uri(address: &str) -> Result<Uri, Trouble> {
    Ok(format!("http://{address}").parse()?)
}

pub(super) async fn connect(address: &str) -> Result<TcpStream, Trouble> {
    let target = uri(address)?;
    Ok(connector().call(target).await?.into_inner())
}

async fn open(plan: &Plan) -> Result<Channel, Trouble> {
    if let Some(tls) = &plan.tls {
        return Ok(Channel {
            stream: Box::new(secure(plan, tls).await?),
            absolute_form: false,
            proxy_authorization: None,
        });
    }
    let server = host_and_port(&plan.server);
    let hop = plan.way.proxy.as_ref();
    Ok(Channel {
        stream: Box::new(connect(hop.map_or(&server, |hop| &hop.address)).await?),
        absolute_form: hop.is_some(),
        proxy_authorization: hop.and_then(|hop| hop.authorization.clone()),
    })
}

async fn secure(plan: &Plan, tls: &Arc<ClientConfig>) -> Result<TlsStream<TcpStream>, Trouble> {
    let server = host_and_port(&plan.server);
    let socket = match &plan.way.proxy {
        None => connect(&server).await?,
        Some(hop) => {
            let authorization = hop.authorization.clone();
            let mut headers =
                HeaderMap::from_iter([(header::USER_AGENT, HeaderValue::from_static(USER_AGENT))]);
            headers.extend(authorization.map(|value| (header::PROXY_AUTHORIZATION, value)));
            let (proxy, server) = (uri(&hop.address)?, uri(&server)?);
            let mut tunnel = Tunnel::new(proxy, connector()).with_headers(headers);
            tunnel.call(server).await?.into_inner()
        }
    };
    let host = plan.server.host_str().unwrap_or_default();
    let name = ServerName::try_from(host.trim_matches(['[', ']']).to_owned())?;
    let secured = TlsConnector::from(tls.clone()).connect(name, socket);
    Ok(plan.handshaking(secured).await.ok_or("no thread")??)
}
