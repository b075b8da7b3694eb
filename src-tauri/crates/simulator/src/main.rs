//! The simulator as a program, for trying Roomkey or any other client by hand.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use roomkey_simulator::{
    API_KEY, Certificate, FailedLogin, OldToken, OwnUser, PASSWORD, Quirks, RefreshReply,
    SecondLogin, ServerAge, Simulator, Switches, TokenForm, Ttl, USER, Unexpected, WebApp,
};

/// A stand-in for an Automation 360 Control Room, on 127.0.0.1.
///
/// Prints its address and a made-up user's credentials as one line of JSON, then runs until it is
/// interrupted.
#[derive(Parser)]
#[command(name = "roomkey-simulator", version)]
struct Arguments {
    /// The port; 0 takes a free one
    #[arg(long, default_value_t = 0)]
    port: u16,
    /// Speak HTTPS with this kind of certificate
    #[arg(long)]
    tls: Option<Tls>,
    /// Write the CA's certificate here, as PEM
    #[arg(long, value_name = "FILE", requires = "tls")]
    write_ca: Option<PathBuf>,
    /// Let the user hold several sessions
    #[arg(long)]
    multi_session: bool,
    /// How long a token lives
    #[arg(long, value_name = "SECONDS", default_value_t = 1200, value_parser = clap::value_parser!(u32).range(1..))]
    lifetime: u32,
    /// End a session this long after its sign-in
    #[arg(long, value_name = "SECONDS")]
    session_limit: Option<u32>,
    /// Which sign-in and refresh routes exist
    #[arg(long, default_value = "v2-only")]
    age: ServerAge,
    /// How long a token outlives its refresh; never past its expiry
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    grace: u32,
    /// What a v2 refresh answers with
    #[arg(long, default_value = "full")]
    refresh_reply: RefreshReply,
    /// ttlSeconds in a v2 refresh reply
    #[arg(long, default_value = "text")]
    ttl: Ttl,
    /// What a v2 refresh does with a body
    #[arg(long, default_value = "ignored")]
    refresh_body: Unexpected,
    /// What a sign-in does to the user's other sessions
    #[arg(long, default_value = "coexists-when-allowed")]
    second_login: SecondLogin,
    /// What multipleLogin does for a single-session user
    #[arg(long, default_value = "ignored")]
    multiple_login: Unexpected,
    /// The status of a refused sign-in
    #[arg(long, default_value = "unauthorized")]
    failed_login: FailedLogin,
    /// Failed sign-ins in a row that disable the user; 0 for no limit
    #[arg(long, value_name = "COUNT", default_value_t = 3)]
    lock_after: u32,
    /// What /v2/usermanagement/users/self gives
    #[arg(long, default_value = "served")]
    own_user: OwnUser,
    /// Issue tokens that are not JWTs
    #[arg(long, conflicts_with = "token_length")]
    opaque: bool,
    /// Pad tokens to at least this many characters
    #[arg(long, value_name = "COUNT")]
    token_length: Option<u16>,
    /// How far the server's clock is ahead
    #[arg(
        long,
        value_name = "SECONDS",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    clock_offset: i32,
    /// Give the audit log this many rows, and the user the right to read it
    #[arg(long, value_name = "ROWS")]
    audit_rows: Option<u32>,
    #[command(flatten)]
    quirks: Quirks,
    #[command(flatten)]
    web_app: WebApp,
}

#[derive(Clone, Copy, ValueEnum)]
enum Tls {
    PrivateCa,
    SelfSigned,
}

impl Arguments {
    fn switches(&self) -> Switches {
        let seconds = |count: u32| Duration::from_secs(count.into());
        Switches {
            age: self.age,
            old_token: OldToken::Grace(seconds(self.grace)),
            refresh_reply: self.refresh_reply,
            ttl: self.ttl,
            refresh_body: self.refresh_body,
            second_login: self.second_login,
            multiple_login: self.multiple_login,
            failed_login: self.failed_login,
            lock_after: Some(self.lock_after).filter(|limit| *limit > 0),
            own_user: self.own_user,
            lifetime: seconds(self.lifetime),
            session_limit: self.session_limit.map(seconds),
            token_form: match self.token_length {
                Some(length) => TokenForm::Padded(length.into()),
                None if self.opaque => TokenForm::Opaque,
                None => TokenForm::Jwt,
            },
            clock_offset: self.clock_offset.into(),
            log_requests: false,
        }
    }
}

fn main() -> ExitCode {
    match start(&Arguments::parse()) {
        Ok(_server) => loop {
            std::thread::park();
        },
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}

fn start(arguments: &Arguments) -> Result<Simulator, String> {
    let certificate = arguments.tls.map(|kind| match kind {
        Tls::PrivateCa => Certificate::private_ca(),
        Tls::SelfSigned => Certificate::self_signed(),
    });
    let port = arguments.port;
    let server =
        Simulator::start_on(port, arguments.switches(), certificate.as_ref()).map_err(|error| {
            format!("Cannot listen on port {port}: {error}. Choose another with --port.")
        })?;
    if let (Some(file), Some(certificate)) = (&arguments.write_ca, &certificate) {
        std::fs::write(file, certificate.ca_pem())
            .map_err(|error| format!("Cannot write {}: {error}.", file.display()))?;
    }
    let web_app = server.serve_web_app(arguments.web_app);
    web_app.map_err(|error| format!("Cannot start the identity provider: {error}."))?;
    server.quirk(|quirks| *quirks = arguments.quirks);
    server.edit_user(USER, |user| user.multi_session = arguments.multi_session);
    if let Some(rows) = arguments.audit_rows {
        server.estate(|estate| estate.audit = 1..1 + u64::from(rows));
        server.edit_user(USER, |user| {
            user.grant("recentactivities", "recentactivities")
        });
    }
    let details = serde_json::json!({
        "url": server.url(),
        "user": USER,
        "api_key": API_KEY,
        "password": PASSWORD,
        "fingerprint": certificate.as_ref().map(Certificate::fingerprint),
    });
    println!("{details}");
    Ok(server)
}
