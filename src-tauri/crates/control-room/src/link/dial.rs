//! A bare connection to the server, for the gateway and for `doctor`.

use std::error::Error;
use std::io;
use std::time::Duration;

use http::{HeaderValue, Uri};
use hyper_util::client::legacy::connect::{HttpConnector, proxy::Tunnel};
use roomkey_protocol::Failure;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::TlsConnector;
use tower_service::Service;

use super::{CONNECT_TIMEOUT, Link, Plan, proxy::host_and_port};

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
        tokio::time::timeout(limit, open(&plan))
            .await
            .unwrap_or_else(|_| Err(io::Error::from(io::ErrorKind::TimedOut).into()))
            .map_err(|error| self.not_connected(&plan, &*error))
    }
}

async fn open(plan: &Plan) -> Result<Channel, Box<dyn Error + Send + Sync>> {
    let mut tcp = HttpConnector::new();
    tcp.set_nodelay(true);
    tcp.set_keepalive(Some(Duration::from_secs(30)));
    let uri = |address: &str| format!("http://{address}").parse::<Uri>();
    let server = uri(&host_and_port(&plan.server))?;
    let hop = plan.way.proxy.as_ref();
    let authorization = hop.and_then(|hop| hop.authorization.clone());

    let Some(tls) = &plan.tls else {
        let first = hop.map_or(Ok(server), |hop| uri(&hop.address))?;
        return Ok(Channel {
            stream: Box::new(tcp.call(first).await?.into_inner()),
            absolute_form: hop.is_some(),
            proxy_authorization: authorization,
        });
    };
    let socket = match (hop, authorization) {
        (None, _) => tcp.call(server).await?,
        (Some(hop), None) => Tunnel::new(uri(&hop.address)?, tcp).call(server).await?,
        (Some(hop), Some(authorization)) => {
            let mut tunnel = Tunnel::new(uri(&hop.address)?, tcp).with_auth(authorization);
            tunnel.call(server).await?
        }
    };
    let host = plan.server.host_str().unwrap_or_default();
    let name = ServerName::try_from(host.trim_matches(['[', ']']).to_owned())?;
    let secured = TlsConnector::from(tls.clone()).connect(name, socket.into_inner());
    Ok(Channel {
        stream: Box::new(secured.await?),
        absolute_form: false,
        proxy_authorization: None,
    })
}
