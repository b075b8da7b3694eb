//! A TCP connection, to the server or a proxy.

use std::error::Error;
use std::time::Duration;

use http::Uri;
use hyper_util::client::legacy::connect::HttpConnector;
use tokio::net::TcpStream;
use tower_service::Service;

pub(super) type ConnectError = Box<dyn Error + Send + Sync>;

pub(super) fn uri(address: &str) -> Result<Uri, ConnectError> {
    Ok(format!("http://{address}").parse()?)
}

pub(super) async fn connect(address: &str) -> Result<TcpStream, ConnectError> {
    let mut tcp = HttpConnector::new();
    tcp.set_nodelay(true);
    // Finds a VPN that has dropped under a call within a minute.
    tcp.set_keepalive(Some(Duration::from_secs(15)));
    tcp.set_keepalive_interval(Some(Duration::from_secs(3)));
    let target = uri(address)?;
    Ok(tcp.call(target).await?.into_inner())
}

pub(super) fn timed_out() -> ConnectError {
    std::io::Error::from(std::io::ErrorKind::TimedOut).into()
}
