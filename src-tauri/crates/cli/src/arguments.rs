//! The commands, their options and their help.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::Styles;
use clap::{Args, Parser, Subcommand, ValueEnum};
use jiff::{SignedDuration, Span, SpanRelativeTo};
use roomkey_protocol::words::PROFILE_VARIABLE;

use crate::{candidates, help};

/// Keeps an Automation 360 Control Room session alive for your scripts
#[derive(Parser)]
#[command(name = "roomkey", bin_name = "roomkey", version, max_term_width = 100)]
#[command(styles = Styles::styled(), after_help = help::ROOMKEY.text())]
pub struct Arguments {
    /// The profile to use, instead of the default one
    #[arg(
        short,
        long,
        global = true,
        env = PROFILE_VARIABLE,
        hide_env_values = true
    )]
    #[arg(value_name = "NAME", display_order = 100, add = candidates::profiles())]
    profile: Option<String>,

    /// Exit 5 if Roomkey is not running, instead of starting it
    #[arg(long, global = true, display_order = 101)]
    pub no_start: bool,

    #[command(subcommand)]
    pub action: Action,
}

impl Arguments {
    pub fn new(profile: Option<String>, no_start: bool, action: Action) -> Self {
        Self {
            profile,
            no_start,
            action,
        }
    }

    /// `ROOMKEY_PROFILE=` is a common way to unset the variable.
    pub fn profile(&self) -> Option<String> {
        self.profile.clone().filter(|name| !name.is_empty())
    }
}

// Only the command that is run has its options built, so that it starts sooner.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Action {
    /// Sign in, creating or updating a profile
    #[command(after_help = help::LOGIN.text())]
    Login(Box<Login>),

    /// Print a live token
    #[command(after_help = help::TOKEN.text())]
    Token {
        #[command(flatten)]
        promise: Promise,
        /// How to print it
        #[arg(short, long, value_enum, default_value = "raw")]
        format: TokenFormat,
    },

    /// Run a program with CONTROL_ROOM_URL and CONTROL_ROOM_TOKEN set
    #[command(after_help = help::EXEC.text())]
    Exec(Exec),

    /// Make an authenticated call to the profile's Control Room
    #[command(after_help = help::API.text())]
    Api(Box<Api>),

    /// Put a token on the clipboard, as the tray does
    #[command(after_help = help::COPY.text())]
    Copy {
        /// What to copy
        #[arg(short, long, value_enum, default_value = "raw")]
        format: CopyFormat,
    },

    /// Turn on a local address and key that never go stale, and print them
    #[command(after_help = help::GATEWAY.text())]
    Gateway(Gateway),

    /// Give each tool a gateway key of its own
    #[command(subcommand, after_help = help::KEY.text())]
    Key(KeyAction),

    /// Lift the guard for a time, once a person has agreed
    #[command(after_help = help::ALLOW_CHANGES.text())]
    AllowChanges {
        /// For how long, up to 8h
        #[arg(long = "for", value_name = "TIME", default_value = "15m", value_parser = time_span)]
        millis: i64,
        /// Block changes again now
        #[arg(long, conflicts_with = "millis")]
        off: bool,
    },

    /// Show who has used the sessions, and for what
    #[command(after_help = help::LOG.text())]
    Log {
        /// Only this far back, such as 2h or 1d
        #[arg(long = "since", value_name = "TIME", value_parser = time_span)]
        since_ms: Option<i64>,
        /// Leave out reads and tokens
        #[arg(long)]
        changes: bool,
        #[command(flatten)]
        output: Json,
    },

    /// Show the state of each session
    #[command(after_help = help::STATUS.text())]
    Status(Json),

    /// Show your roles, licences and permissions
    #[command(after_help = help::WHOAMI.text())]
    Whoami(Json),

    /// Say whether you may do something, and what is missing if not
    #[command(after_help = help::CAN.text())]
    Can {
        /// A task, a TYPE:ACTION pair, a role or a call; leave it out to list all tasks
        #[arg(value_name = "TASK", add = candidates::tasks())]
        question: Option<String>,
        /// Check deploy, export or schedule step by step, for this bot
        #[arg(long, value_name = "NAME|PATH|ID", requires = "question")]
        bot: Option<String>,
        #[command(flatten)]
        output: Json,
    },

    /// Show the roles and permissions that two profiles do not share
    #[command(after_help = help::DIFF.text())]
    Diff {
        /// One profile
        #[arg(value_name = "PROFILE", add = candidates::profiles())]
        left: String,
        /// The other profile
        #[arg(value_name = "OTHER", add = candidates::profiles())]
        right: String,
        #[command(flatten)]
        output: Json,
    },

    /// Get a new token now, even if the current one is in use
    #[command(after_help = help::REFRESH.text())]
    Refresh,

    /// Stop refreshing, and let the token run out
    #[command(after_help = help::PAUSE.text())]
    Pause,

    /// Start refreshing again
    #[command(after_help = help::PAUSE.text())]
    Resume,

    /// End the session on the server too, and forget the secrets
    #[command(after_help = help::LOGOUT.text())]
    Logout,

    /// List, choose, set up, rename and remove profiles
    #[command(subcommand, after_help = help::PROFILE.text())]
    Profile(ProfileAction),

    /// Install or remove the extension that shares your browser's session
    #[command(subcommand, after_help = help::EXTENSION.text())]
    Extension(ExtensionAction),

    /// Check this machine and the way to the server
    #[command(after_help = help::DOCTOR.text())]
    Doctor {
        /// A server to check, instead of the profile's
        #[arg(long)]
        url: Option<String>,
    },

    /// Keep sessions alive in the foreground, with no tray or window
    #[command(after_help = help::AGENT.text())]
    Agent,

    /// Stop the tray app or `roomkey agent`, without signing out
    #[command(after_help = help::QUIT.text())]
    Quit,

    /// Print a completion script for your shell
    #[command(after_help = help::COMPLETIONS.text())]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },

    /// Run a command for the PowerShell module
    #[command(hide = true)]
    Relay,

    /// Print the manual page
    #[command(hide = true)]
    Man,

    /// Warn when a program under `exec` outlives its token
    #[cfg(unix)]
    #[command(hide = true)]
    WatchExec {
        process: u32,
        program: String,
        good_until: i64,
        expires_at: i64,
    },
}

#[derive(Args)]
pub struct Login {
    /// Any address of your Control Room, such as the one in your browser
    #[arg(long)]
    pub url: Option<String>,
    /// Your Control Room user name
    #[arg(long, value_name = "NAME")]
    pub user: Option<String>,

    /// Sign in on Control Room's own page, as with single sign-on or a one-time code
    #[arg(long, group = "secret", conflicts_with_all = ["remember", "retry_saved", "mfa_code"])]
    pub web: bool,
    /// With --web: use the account that is signed in to Windows, for device policies
    #[arg(long, requires = "web", hide = !cfg!(windows))]
    pub windows_account: bool,
    /// Share the session of your browser, through the extension
    #[arg(long, group = "secret", conflicts_with_all = ["remember", "retry_saved", "mfa_code"])]
    pub browser: bool,
    /// Read an API key from stdin
    #[arg(long, group = "secret")]
    pub api_key_stdin: bool,
    /// Read a password from stdin
    #[arg(long, group = "secret")]
    pub password_stdin: bool,
    /// Read a token from stdin; the browser it came from is signed out
    #[arg(long, group = "secret")]
    pub token_stdin: bool,
    /// Send the secret, saved or given, although it has failed before
    #[arg(long, conflicts_with = "token_stdin")]
    pub retry_saved: bool,
    /// Save the password in the keyring, as an API key normally is
    #[arg(long)]
    pub remember: bool,
    /// The one-time code, if the server asks for one
    #[arg(long, value_name = "CODE")]
    pub mfa_code: Option<String>,

    /// Also trust the CA in this PEM or DER file ("" for none)
    #[arg(long, value_name = "FILE", help_heading = "Connection")]
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub ca_file: Option<String>,
    /// Trust only the certificate with this fingerprint ("" for none)
    #[arg(long, value_name = "SHA256", help_heading = "Connection")]
    pub pin: Option<String>,
    /// system, none, http://host:port or socks5://host:port; system+ADDRESS approves the system's
    #[arg(long, help_heading = "Connection")]
    pub proxy: Option<String>,
    /// The user name that the proxy wants
    #[arg(long, value_name = "NAME", help_heading = "Connection")]
    pub proxy_user: Option<String>,
    /// Read the proxy's password from the first line of stdin
    #[arg(long, help_heading = "Connection")]
    pub proxy_password_stdin: bool,
    /// Allow plain http to another machine
    #[arg(long, help_heading = "Connection")]
    pub allow_http: bool,

    /// Caught here because the parser's own error would print what may be a secret.
    #[arg(hide = true)]
    pub stray: Vec<OsString>,
}

#[derive(Args)]
pub struct Api {
    /// The HTTP method [default: GET, or POST with --input, -F or --paginate]
    #[arg(short = 'X', long)]
    pub method: Option<String>,
    /// The route, such as /v2/settings/version/details
    pub path: String,
    /// A file with the JSON body, or - for stdin
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Add a field to a multipart form: NAME=VALUE, or NAME=@FILE for a file
    #[arg(
        short = 'F',
        long = "field",
        value_name = "NAME=VALUE",
        conflicts_with = "input"
    )]
    pub fields: Vec<String>,
    /// Add a header
    #[arg(short = 'H', long = "header", value_name = "NAME: VALUE")]
    pub headers: Vec<String>,
    /// Fetch every page of a list, and print them as one
    #[arg(long, conflicts_with_all = ["fields", "include"])]
    pub paginate: bool,
    /// Print the reply's status and headers first
    #[arg(short, long)]
    pub include: bool,
    /// Print what this jq filter makes of the reply; @FILE reads the filter from a file
    #[arg(short = 'q', long, value_name = "EXPR", allow_hyphen_values = true)]
    pub jq: Option<String>,
    /// Give the filter this text as $NAME
    #[arg(long = "arg", value_names = ["NAME", "VALUE"], num_args = 2)]
    #[arg(requires = "jq", allow_hyphen_values = true)]
    pub variables: Vec<String>,
    /// Write a list's rows as CSV, with these fields as its columns; a.b reaches inside a
    #[arg(long, value_name = "FIELD,FIELD...", conflicts_with_all = ["jq", "include"])]
    pub csv: Option<String>,
    /// Write JSON in ASCII, with escapes, as is always done into a pipe on Windows
    #[arg(long)]
    pub ascii: bool,
    /// Write to this file, and only once all of the reply has come
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Exec {
    #[command(flatten)]
    pub promise: Promise,
    /// Give it the gateway's address and a key that ends with it, in place of a real token
    #[arg(long, conflicts_with = "min_valid_ms")]
    pub gateway: bool,
    /// Let it only read; implies --gateway
    #[arg(long, conflicts_with = "min_valid_ms")]
    pub read_only: bool,
    /// Put the address in this variable too; implies --gateway
    #[arg(long, value_name = "VARIABLE", conflicts_with = "min_valid_ms", value_parser = variable)]
    pub url_as: Vec<String>,
    /// Put the key in this variable too; implies --gateway
    #[arg(long, value_name = "VARIABLE", conflicts_with = "min_valid_ms", value_parser = variable)]
    pub key_as: Vec<String>,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "CMD")]
    #[arg(value_hint = clap::ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
}

#[derive(Args)]
pub struct Promise {
    /// How long the token must stay good, such as 90s or 10m
    #[arg(long = "min-valid", value_name = "TIME", value_parser = milliseconds)]
    pub min_valid_ms: Option<u64>,
}

#[derive(Args)]
pub struct Json {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Gateway {
    #[command(flatten)]
    pub output: Json,
    /// Turn the gateway off
    #[arg(long, conflicts_with_all = ["new_key", "new_port"])]
    pub off: bool,
    /// Replace the key; the old one stops working
    #[arg(long)]
    pub new_key: bool,
    /// Move to a free port, when another program has taken the old one
    #[arg(long)]
    pub new_port: bool,
}

#[derive(Subcommand)]
pub enum ProfileAction {
    /// List the profiles
    #[command(alias = "ls")]
    List(Json),
    /// Make a profile the default
    Use {
        /// The profile
        #[arg(add = candidates::profiles())]
        name: String,
    },
    /// Change a profile's settings
    Set(ProfileSettings),
    /// Rename a profile, keeping its session
    Rename {
        /// The profile
        #[arg(add = candidates::profiles())]
        name: String,
        /// Its new name
        new_name: String,
    },
    /// Sign out of a profile and delete it
    #[command(alias = "rm")]
    Remove {
        /// The profile
        #[arg(add = candidates::profiles())]
        name: String,
        /// Do not ask first on a terminal
        #[arg(short, long)]
        yes: bool,
    },
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("setting").required(true).multiple(true))]
pub struct ProfileSettings {
    /// The profile
    #[arg(add = candidates::profiles())]
    pub name: String,
    /// Mark it as production, so that its name shows wherever it is used
    #[arg(long, value_enum, group = "setting")]
    pub production: Option<Switch>,
    /// Let only reads pass, and give scripts no real token
    #[arg(long, value_enum, group = "setting")]
    pub guard: Option<Switch>,
    /// When Roomkey may sign in again by itself
    #[arg(long, value_enum, value_name = "MODE", group = "setting")]
    pub auto_sign_in: Option<SignInMode>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SignInMode {
    Safe,
    Always,
    Never,
}

#[derive(Subcommand)]
pub enum KeyAction {
    /// Make a key and print it, this once; turns the gateway on
    Add {
        /// What the log is to call it, such as postman
        name: String,
        /// Let it only read
        #[arg(long)]
        read_only: bool,
        /// End it after this long, such as 30d or 12h
        #[arg(long = "expires", value_name = "TIME", value_parser = time_span)]
        lasts_ms: Option<i64>,
        #[command(flatten)]
        output: Json,
    },
    /// List the keys, without the keys themselves
    #[command(alias = "ls")]
    List(Json),
    /// End one key, and the local tokens that it was given
    #[command(alias = "rm")]
    Remove {
        /// The key's name
        name: String,
    },
}

#[derive(Subcommand)]
pub enum ExtensionAction {
    /// Write the extension's files, and register its host for this user
    Install {
        /// As an administrator: register only the host, for every user, with the policy's ids
        #[arg(long, conflicts_with = "json")]
        machine: bool,
        #[command(flatten)]
        output: Json,
    },
    /// Undo that
    Remove {
        /// As an administrator: undo `install --machine`
        #[arg(long)]
        machine: bool,
    },
    /// For administrators: write your company's own extension, for Edge or Chrome to pack
    Export {
        /// A new folder, or that of an earlier export
        folder: PathBuf,
        /// A Control Room that it is to work on; repeat it for each
        #[arg(long, value_name = "ADDRESS", required = true)]
        url: Vec<String>,
        /// Raise this to update browsers between two releases of Roomkey
        #[arg(long, value_name = "NUMBER", default_value_t = 1)]
        revision: u16,
    },
    /// For administrators: write a packed export's update file, and print the policies for it
    Policy {
        /// The folder that was exported and packed
        folder: PathBuf,
        /// The folder on your web server that will hold the package and the update file
        #[arg(long, value_name = "ADDRESS")]
        hosted_at: String,
        #[command(flatten)]
        output: Json,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TokenFormat {
    Raw,
    Header,
    Json,
    Sh,
    Powershell,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CopyFormat {
    Raw,
    Header,
    Curl,
    Powershell,
}

fn milliseconds(typed: &str) -> Result<u64, &'static str> {
    let time = typed.trim().parse::<SignedDuration>().ok();
    time.and_then(|time| time.as_millis().try_into().ok())
        .ok_or("give a time with its unit, such as 90s, 10m or 1m30s")
}

fn time_span(typed: &str) -> Result<i64, &'static str> {
    let span = typed.trim().parse::<Span>().ok();
    let time = span.and_then(|it| it.to_duration(SpanRelativeTo::days_are_24_hours()).ok());
    let millis = time.and_then(|time| time.as_millis().try_into().ok());
    millis
        .filter(|millis| *millis > 0)
        .ok_or("give a time with its unit, such as 15m, 12h or 30d")
}

fn variable(typed: &str) -> Result<String, &'static str> {
    let is_name = !typed.is_empty()
        && typed
            .chars()
            .all(|c| c.is_alphanumeric() || "_.-".contains(c));
    is_name
        .then(|| typed.to_owned())
        .ok_or("give the variable's name alone, such as A360_API_KEY")
}
