//! The examples under each command's help, which the manual page repeats.

/// What follows a command's options, with examples for each kind of shell.
pub struct Notes {
    posix: &'static str,
    /// These suit Windows PowerShell 5.1, which has no `&&`, `<` or jq, and whose `curl` is another program.
    powershell: &'static str,
}

impl Notes {
    pub fn text(&self) -> &'static str {
        match cfg!(windows) || std::env::var_os("PSModulePath").is_some() {
            true => self.powershell,
            false => self.posix,
        }
    }
}

/// Headings in the parser's own style. It leaves the escapes out when colour is off.
macro_rules! sections {
    ($($heading:literal $text:literal $([$posix:literal or $powershell:literal])?)+) => {
        Notes {
            posix: sections!(@join $($heading, $text $(, $posix)?;)+),
            powershell: sections!(@join $($heading, $text $(, $powershell)?;)+),
        }
    };
    (@join $($heading:literal $(, $text:literal)+;)+) => {
        concat!($("\x1b[1m\x1b[4m", $heading, ":\x1b[0m", $($text,)+ "\n\n"),+).trim_ascii_end()
    };
}

pub const ROOMKEY: Notes = sections!(
    "Examples" r#"
  roomkey login
  roomkey exec -- python deploy.py
  roomkey can deploy --profile prod"#
    [r#"
  curl -H "$(roomkey token --format header)" https://cr.example.com/v2/settings/version/details"#
    or r#"
  curl.exe -H "$(roomkey token --format header)" https://cr.example.com/v2/settings/version/details"#]
    "Exit codes" "
  0  done                3  server unreachable
  1  failed, or \"no\"     4  sign-in needed
  2  usage               5  Roomkey is not running"
    "Environment" "
  ROOMKEY_HOME     one folder for everything, apart from your usual profiles
  ROOMKEY_NO_TRAY  start the agent, never the tray app
  ROOMKEY_LOG      error, warn, info, debug or trace
  NO_COLOR         print no colours"
);

pub const LOGIN: Notes = sections!(
    "Notes" "
  On a terminal it asks for what is missing. A saved secret is used if there is one.
  Most accounts may hold one session, so signing in here can sign your browser out."
    "Examples" r#"
  roomkey login
  roomkey login --web --url cr.example.com
  roomkey login --browser --url cr.example.com
  roomkey login --ca-file company-ca.cer --proxy proxy.example.com:8080 --proxy-user developer"#
    [r#"
  roomkey login --profile prod --url cr.example.com --user developer --api-key-stdin < key.txt"#
    or r#"
  Get-Content key.txt | roomkey login --url cr.example.com --user developer --api-key-stdin"#]
);

pub const TOKEN: Notes = sections!(
    "Notes" "
  Roomkey promises not to refresh the token for a quarter of its lifetime, usually 5 minutes,
  or for less when a refresh is near and others are using it. With --min-valid you get the
  whole time you ask for, after a wait if need be."
    "Examples" ""
    [r#"
  curl -H "$(roomkey token --format header)" https://cr.example.com/v2/settings/version/details
  eval "$(roomkey token --format sh --min-valid 10m)"
  roomkey token --format json | jq -r .good_until"#
    or r#"
  curl.exe -H "$(roomkey token --format header)" https://cr.example.com/v2/settings/version/details
  roomkey token --format powershell --min-valid 10m | Invoke-Expression
  (roomkey token --format json | ConvertFrom-Json).good_until"#]
);

pub const EXEC: Notes = sections!(
    "Notes" "
  ROOMKEY_PROFILE is set too, so a roomkey that the program runs uses the same profile.
  The exit code is the program's. With --gateway it never meets a dead token, however long it
  runs. A guarded profile gives no real token, and needs --gateway."
    "Examples" r#"
  roomkey exec -- python deploy.py
  roomkey exec --gateway -- python nightly.py
  roomkey exec --read-only --url-as TOOL_URL --key-as TOOL_KEY -- python nightly.py"#
    [r#"
  roomkey exec --min-valid 15m -- sh -c 'echo "$CONTROL_ROOM_URL"'"#
    or r#"
  roomkey exec --min-valid 15m -- ./deploy.ps1"#]
);

pub const API: Notes = sections!(
    "Notes" "
  The path is sent as typed, or refused. With --jq, strings are printed without quotes.
  In PowerShell, Invoke-RoomkeyApi returns objects and throws on a failure."
    "Examples" r#"
  roomkey api /v2/settings/version/details
  roomkey api /v3/activity/list --input filter.json
  roomkey api /v3/activity/list --paginate --arg s RUN_FAILED --jq '.list[] | select(.status == $s)'
  roomkey api /v1/audit/messages/list --paginate --csv 'createdOn,userName' --output audit.csv
  roomkey api /v2/blm/import -F upload=@bots.zip -F actionIfExisting=SKIP -F publicWorkspace=true"#
);

pub const COPY: Notes = sections!(
    "Examples" "
  roomkey copy
  roomkey copy --format header --profile prod"
);

pub const GATEWAY: Notes = sections!(
    "Notes" "
  Give a client the address as its Control Room, and the key as its token, password or API key."
    "Examples" r#"
  roomkey gateway
  roomkey gateway --off"#
    [r#"
  roomkey gateway --json | jq -r .key"#
    or r#"
  (roomkey gateway --json | ConvertFrom-Json).key"#]
);

pub const KEY: Notes = sections!(
    "Notes" "
  A key is printed once. Roomkey keeps only its hash, and names it in the log."
    "Examples" "
  roomkey key add reports --read-only --expires 30d
  roomkey key list
  roomkey key remove reports"
);

pub const ALLOW_CHANGES: Notes = sections!(
    "Notes" "
  It asks in Roomkey's window, or on the terminal where there is no desktop. Piped input cannot
  agree. The guard closes again by itself, and when Roomkey restarts."
    "Examples" "
  roomkey allow-changes --profile prod
  roomkey allow-changes --profile prod --off"
);

pub const LOG: Notes = sections!(
    "Notes" "
  It shows all profiles unless you name one. Reads and tokens that are alike are counted together."
    "Examples" "
  roomkey log --since 1d
  roomkey log --profile prod --changes --json"
);

pub const STATUS: Notes = sections!(
    "Examples" r#"
  roomkey status"#
    [r#"
  roomkey status --profile prod --json | jq -r '.profiles[0].state'"#
    or r#"
  (roomkey status --profile prod --json | ConvertFrom-Json).profiles[0].state"#]
);

pub const WHOAMI: Notes = sections!(
    "Examples" r#"
  roomkey whoami"#
    [r#"
  roomkey whoami --json | jq -r '.roles[]'"#
    or r#"
  (roomkey whoami --json | ConvertFrom-Json).roles"#]
);

pub const CAN: Notes = sections!(
    "Examples" r#"
  roomkey can
  roomkey can 'POST /v1/audit/messages/list'
  roomkey can deploy --bot 'Finance/Invoice intake'
  roomkey can repositorymanager:export --profile prod"#
    [r#"
  roomkey can deploy && ./deploy.sh"#
    or r#"
  if (Test-RoomkeyAccess deploy) { .\deploy.ps1 }"#]
);

pub const DIFF: Notes = sections!(
    "Examples" "
  roomkey diff dev prod"
);

pub const REFRESH: Notes = sections!(
    "Notes" "
  Tokens that were printed or copied before may stop working."
    "Examples" "
  roomkey refresh --profile prod"
);

pub const PAUSE: Notes = sections!(
    "Examples" "
  roomkey pause --profile prod
  roomkey resume --profile prod"
);

pub const LOGOUT: Notes = sections!(
    "Examples" "
  roomkey logout --profile prod"
);

pub const PROFILE: Notes = sections!(
    "Examples" "
  roomkey login --profile prod
  roomkey profile use prod
  roomkey profile set prod --production on --guard on
  roomkey profile rename default dev"
);

pub const EXTENSION: Notes = sections!(
    "Examples" "
  roomkey extension install
  roomkey extension remove"
);

pub const DOCTOR: Notes = sections!(
    "Notes" "
  It sends no credentials, and its report is safe to paste into a ticket."
    "Examples" "
  roomkey doctor
  roomkey doctor --url cr.example.com"
);

pub const AGENT: Notes = sections!(
    "Notes" "
  Other commands start it when they need it. Run it yourself under a service manager."
    "Examples" ""
    [r#"
  ROOMKEY_LOG=debug roomkey agent"#
    or r#"
  $env:ROOMKEY_LOG = 'debug'; roomkey agent"#]
);

pub const QUIT: Notes = sections!(
    "Notes" "
  Sessions saved in the keyring carry on at the next start. Those held in memory are lost."
    "Examples" "
  roomkey quit"
);

pub const COMPLETIONS: Notes = sections!(
    "Examples" r#"
  roomkey completions powershell | Out-String | Invoke-Expression    # in $PROFILE"#
    [r#"
  source <(roomkey completions bash)                                 # in ~/.bashrc
  source <(roomkey completions zsh)                                  # in ~/.zshrc
  roomkey completions fish | source                                  # in config.fish"#
    or r#""#]
);
