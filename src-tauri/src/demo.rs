//! `--demo`: two simulated Control Rooms, and a temporary home apart from the real profiles.

use std::sync::atomic::{AtomicBool, Ordering};

use roomkey_keeper::internal::Keeper;
use roomkey_protocol::internal::{self as protocol, Code, Command, Failure, Home, Secret, SignIn};
use roomkey_simulator::{API_KEY, Simulator, Switches, USER, User, WebApp};
use tempfile::TempDir;

/// Short enough to watch a refresh, and long enough to use a copied token.
const DEV_LIFETIME_SECONDS: u64 = 90;

const DEV: &str = "dev";
const PROD: &str = "prod";

pub struct Demo {
    servers: [(&'static str, Simulator); 2],
    outage: AtomicBool,
    folder: TempDir,
}

impl Demo {
    pub fn start() -> Result<Self, Failure> {
        let dev = Simulator::start(Switches::with_lifetime(DEV_LIFETIME_SECONDS));
        let dev = dev.map_err(failure)?;
        dev.edit_user(USER, as_on_dev);
        let prod = Simulator::start(Switches::default()).map_err(failure)?;
        prod.edit_user(USER, as_on_prod);
        prod.estate(|estate| estate.audit = 1..2501);
        for server in [&dev, &prod] {
            server.serve_web_app(WebApp::default()).map_err(failure)?;
        }
        Ok(Self {
            servers: [(DEV, dev), (PROD, prod)],
            outage: AtomicBool::new(false),
            folder: TempDir::with_prefix("roomkey-demo-").map_err(failure)?,
        })
    }

    pub fn home(&self) -> Home {
        Home::at(self.folder.path())
    }

    pub fn state(&self) -> protocol::Demo {
        protocol::Demo {
            outage: self.outage.load(Ordering::Relaxed),
        }
    }

    /// Takes both servers away, as a dropped VPN would, or brings them back. Returns the profiles
    /// that this changed.
    pub fn set_outage(&self, on: bool) -> &[&'static str] {
        if self.outage.swap(on, Ordering::Relaxed) == on {
            return &[];
        }
        for (_, server) in &self.servers {
            if on {
                server.stop();
            } else if let Err(error) = server.restart() {
                tracing::warn!("the demo's server did not restart: {error}");
            }
        }
        &[DEV, PROD]
    }

    pub fn sign_in(&self, keeper: &Keeper) -> Result<(), Failure> {
        for (profile, server) in &self.servers {
            let sign_in = SignIn {
                profile: Some((*profile).into()),
                url: Some(server.url()),
                user: Some(USER.into()),
                secret: Some(Secret::new(API_KEY)),
                production: Some(*profile == PROD),
                connection: Some(protocol::Connection {
                    proxy: protocol::Proxy::None,
                    ..Default::default()
                }),
                ..Default::default()
            };
            tauri::async_runtime::block_on(keeper.command(Command::SignIn(sign_in.into())))?;
        }
        tauri::async_runtime::block_on(keeper.command(Command::CloseGuard {
            profile: Some(PROD.into()),
            turn_on: true,
            who: "the demo".into(),
        }))?;
        eprintln!(
            "Roomkey demo: two simulated Control Rooms. Your own profiles are not touched.\n\
             To try the command line, set {}={}\n\
             To sign in again, the made-up API key is {API_KEY}",
            protocol::HOME_VARIABLE,
            self.folder.path().display(),
        );
        Ok(())
    }

    /// For the end of the event loop, after which the process may not get to drop anything.
    /// WebView2 holds its files for a moment after the window has gone.
    pub fn remove_files(&self) {
        for _ in 0..20 {
            if std::fs::remove_dir_all(&self.folder).is_ok() || !self.folder.path().exists() {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        eprintln!(
            "The demo could not delete {}.",
            self.folder.path().display()
        );
    }
}

/// A lead developer, who may do most things.
fn as_on_dev(user: &mut User) {
    user.multi_session = true;
    user.roles
        .extend(["AAE_Bot Developer", "AAE_Queue Admin", "Finance Automation"].map(String::from));
    for (resource_type, action) in [
        ("repositorymanager", "export"),
        ("repositorymanager", "renamefolders"),
        ("repositorymanager", "setproductionversion"),
        ("taskscheduling", "addschedule"),
        ("taskscheduling", "everyoneschedule"),
        ("pool", "create"),
        ("rolesmanagement", "rolesview"),
    ] {
        user.grant(resource_type, action);
    }
}

/// The same person in production: able to watch, but not to deploy or import.
fn as_on_prod(user: &mut User) {
    user.roles = ["AAE_Basic", "Production Support"].map(String::from).into();
    user.licenses = vec!["ANALYTICSCLIENT".into()];
    for action in ["run", "import", "createfolders"] {
        user.revoke("repositorymanager", action);
    }
    user.revoke("queue", "create");
    user.grant("taskscheduling", "everyoneschedule");
    user.grant("recentactivities", "recentactivities");
}

fn failure(error: std::io::Error) -> Failure {
    Failure::new(
        Code::Internal,
        format!("The demo could not start: {error}."),
        "It needs a temporary folder and four free ports on 127.0.0.1.",
    )
}
