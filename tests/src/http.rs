//! A call such as a user's script makes.

use roomkey_protocol::words::TOKEN_HEADER;

/// The status of a POST with `token`, on a connection of its own. None if nothing listens.
pub fn status(server: &str, path: &str, token: &str) -> Option<u16> {
    let client = reqwest::blocking::Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .build();
    let request = client
        .expect("a plain client")
        .post(format!("{server}{path}"));
    let reply = request.header(TOKEN_HEADER, token).body("{}").send();
    reply.ok().map(|reply| reply.status().as_u16())
}
