use std::path::PathBuf;
use std::time::Duration;

use roomkey_simulator::{API_KEY, Simulator, Switches, TokenForm, USER};
use roomkey_tests::programs::{Outcome, wait_until};

use crate::prefix::{Prefix, package};

struct Roomkey<'a> {
    windows: &'a Prefix,
    program: PathBuf,
}

impl Roomkey<'_> {
    fn run(&self, arguments: &[&str]) -> Outcome {
        self.windows.run(&self.program, arguments)
    }

    fn login(&self, server: &Simulator) {
        let arguments = [
            "login",
            "--url",
            &server.url(),
            "--user",
            USER,
            "--api-key-stdin",
        ];
        self.windows
            .pipe(&self.program, &arguments, &format!("{API_KEY}\r\n"))
            .succeeds();
    }

    fn token(&self) -> String {
        self.run(&["token"]).succeeds().stdout.trim_end().to_owned()
    }

    /// The head entry of the token, which is the last to be written.
    fn saved_token(&self) -> Option<String> {
        let credentials = self.windows.credentials();
        let mut entries = credentials.split("HKEY_CURRENT_USER");
        entries
            .find(|entry| entry.contains("/token.roomkey"))
            .map(str::to_owned)
    }

    /// Refreshes, and returns the new token once Credential Manager has it.
    fn rotate(&self) -> String {
        let before = self.saved_token();
        self.run(&["refresh"]).succeeds();
        wait_until("the token to be saved", || self.saved_token() != before);
        self.token()
    }
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn one_sign_in_lasts_through_rotations_crashes_and_an_upgrade() {
    let server = Simulator::start(Switches::with_lifetime(16)).unwrap();
    let windows = Prefix::new();
    let version = windows.run("cmd", &["/c", "ver"]).succeeds();
    version.prints("Windows 10.0.");
    windows.install();
    let roomkey = Roomkey {
        windows: &windows,
        program: windows.installed("roomkey.exe"),
    };

    eprintln!("sign in, and rotate");
    roomkey.login(&server);
    assert!(
        windows.is_running("roomkey-tray"),
        "a command starts the tray app"
    );
    let first = roomkey.token();
    wait_until("two rotations", || server.counters().refreshes >= 2);
    let later = roomkey.token();
    assert!(later != first && server.is_live(&later));
    let status = roomkey.run(&["status", "--json"]).succeeds().json();
    assert_eq!(status["profiles"][0]["state"], "active");
    assert_eq!(status["profiles"][0]["storage"], "keyring");

    server.switch(|switches| switches.lifetime = Duration::from_secs(3600));
    roomkey.rotate();
    for (form, shortest) in [(TokenForm::Jwt, 100), (TokenForm::Padded(6000), 6000)] {
        eprintln!("resume a {form:?} token from Credential Manager");
        server.switch(|switches| switches.token_form = form);
        let token = roomkey.rotate();
        assert!(token.len() >= shortest);
        windows.crash_and_reboot();
        roomkey.run(&["token", "--no-start"]).exits(5);
        assert_eq!(roomkey.token(), token);
    }
    assert!(
        windows.credentials().contains("/token/a2.roomkey"),
        "the long token is in parts"
    );

    eprintln!("upgrade over the running copy");
    let token = roomkey.token();
    let written = || {
        windows
            .installed("roomkey-tray.exe")
            .metadata()
            .unwrap()
            .created()
            .unwrap()
    };
    let before = written();
    windows.install();
    assert_ne!(written(), before);
    wait_until("the installer to start the app again", || {
        roomkey.run(&["status", "--no-start"]).code == Some(0)
    });
    assert_eq!(roomkey.token(), token);

    eprintln!("uninstall while it runs, keeping the profile; then reinstall");
    windows.uninstall(&[]);
    assert!(!windows.is_running("roomkey") && !windows.installed("").exists());
    windows.install();
    assert_eq!(roomkey.token(), token);
    assert!(server.is_live(&token));
    assert_eq!(server.counters().sign_ins, 1);

    eprintln!("uninstall with /PURGE");
    windows.uninstall(&["/PURGE"]);
    assert!(!windows.credentials().contains("roomkey"));
    for folder in ["AppData/Roaming/roomkey", "AppData/Local/roomkey"] {
        assert!(!windows.profile(folder).exists(), "{folder} is left");
    }
}

#[test]
#[ignore = "run by `cargo xtask test-windows`"]
fn the_portable_zip_works_from_a_folder_with_spaces() {
    let server = Simulator::start(Switches::default()).unwrap();
    let windows = Prefix::new();
    let folder = windows.profile("My Tools");
    let mut unzip = windows.desktop.command("unzip");
    Outcome::of(
        unzip
            .arg(package("ROOMKEY_WINDOWS_ZIP"))
            .arg("-d")
            .arg(&folder),
        "",
    )
    .succeeds();
    let roomkey = Roomkey {
        windows: &windows,
        program: folder.join("Roomkey/roomkey.exe"),
    };

    roomkey.login(&server);
    assert!(server.is_live(&roomkey.token()));
    assert!(windows.is_running("roomkey-tray"));
    wait_until("the app to register its toast id", || {
        !windows
            .registry(r"HKCU\Software\Classes\AppUserModelId\dev.roomkey.app")
            .is_empty()
    });
    roomkey.run(&["logout"]).succeeds();
    wait_until("the secrets to be forgotten", || {
        !windows.credentials().contains("roomkey")
    });
}
