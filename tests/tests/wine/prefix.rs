//! A fresh Windows user, as far as Wine can make one.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use roomkey_tests::desktop::{Desktop, Keyring, Parts};
use roomkey_tests::programs::{Outcome, tool, wait_until};

use crate::pe;

pub const ENVIRONMENT: &str = r"HKCU\Environment";

pub struct Prefix {
    pub desktop: Desktop,
    /// Set for every later command.
    pub variables: Vec<(&'static str, PathBuf)>,
}

/// A package that xtask made and named in `variable`.
pub fn package(variable: &str) -> PathBuf {
    let path = std::env::var_os(variable);
    path.expect("Run these with `cargo xtask test-windows`.")
        .into()
}

impl Prefix {
    pub fn new() -> Self {
        let parts = Parts {
            keyring: Keyring::Absent,
            panel: false,
            notifications: false,
            ..Parts::ALL
        };
        let prefix = Self {
            desktop: Desktop::with(parts).unwrap(),
            variables: Vec::new(),
        };
        fs::create_dir(prefix.root()).unwrap();
        prefix.boot();
        prefix.run("winecfg", &["-v", "win10"]).succeeds();
        let system = prefix.root().join("drive_c/windows/system32");
        // From Windows 10 on, Tauri calls the dark-mode functions of uxtheme.dll by number, if they
        // exist. Wine 8 has IsThemePartDefined at one of those numbers, and crashes in it.
        pe::hide_ordinals(&system.join("uxtheme.dll"));

        let dll = system.join("bcryptprimitives.dll");
        if !dll.exists() {
            let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/wine/bcryptprimitives.c");
            let mut compiler = Command::new(tool("x86_64-w64-mingw32-gcc"));
            Outcome::of(compiler.args(["-shared", source, "-o"]).arg(dll), "").succeeds();
        }
        prefix
    }

    fn root(&self) -> PathBuf {
        self.desktop.home().join("wine")
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = self.desktop.command(tool(program));
        command
            .env("WINEPREFIX", self.root())
            .env("WINEDEBUG", "-all")
            // Keeps Wine from offering to download Mono and Gecko, and has it load our uxtheme.dll.
            .env(
                "WINEDLLOVERRIDES",
                "mscoree,mshtml,winemenubuilder.exe=;uxtheme=n,b",
            )
            .env("USER", "developer")
            // A new prefix has automatic detection on, which would ask the real network.
            .env("NO_PROXY", "*")
            .envs(self.variables.iter().cloned())
            .env_remove("ROOMKEY_HOME")
            .env_remove("ROOMKEY_PROFILE")
            .current_dir(self.desktop.home());
        command
    }

    fn boot(&self) {
        assert!(
            self.command("wineserver")
                .arg("--persistent")
                .status()
                .unwrap()
                .success()
        );
        self.run("wineboot", &[]).succeeds();
    }

    /// Ends every Windows process of this prefix without warning, and logs on again.
    pub fn crash_and_reboot(&self) {
        for flag in ["--kill", "--wait"] {
            self.command("wineserver").arg(flag).status().unwrap();
        }
        self.boot();
    }

    /// A path in the user's profile, such as `AppData/Local`.
    pub fn profile(&self, inside: &str) -> PathBuf {
        self.root().join("drive_c/users/developer").join(inside)
    }

    pub fn on_drive(&self, inside: &str) -> PathBuf {
        self.root().join("drive_c").join(inside)
    }

    /// `verb` is `/i` or `/x`, and `variable` names the package.
    pub fn msiexec(&self, verb: &str, variable: &str) -> Outcome {
        let file = format!("Z:{}", package(variable).display()).replace('/', r"\");
        self.run("msiexec", &[verb, &file, "/qn"])
    }

    pub fn installed(&self, name: &str) -> PathBuf {
        self.profile("AppData/Local/Programs/Roomkey").join(name)
    }

    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Outcome {
        self.pipe(program, arguments, "")
    }

    /// Through files, because Wine's own services inherit a pipe and hold it open.
    pub fn pipe(&self, program: impl AsRef<OsStr>, arguments: &[&str], input: &str) -> Outcome {
        let folder = tempfile::tempdir().unwrap();
        let [stdin, stdout, stderr] = ["in", "out", "err"].map(|name| folder.path().join(name));
        fs::write(&stdin, input).unwrap();
        let status = (self.command("wine").arg(program).args(arguments))
            .stdin(File::open(stdin).unwrap())
            .stdout(File::create(&stdout).unwrap())
            .stderr(File::create(&stderr).unwrap())
            .status()
            .unwrap();
        let text = |file: &Path| String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        Outcome {
            code: status.code(),
            stdout: text(&stdout),
            stderr: text(&stderr),
        }
    }

    pub fn install(&self) -> Outcome {
        self.run(package("ROOMKEY_WINDOWS_INSTALLER"), &["/S"])
            .succeeds()
    }

    pub fn uninstall(&self, flags: &[&str]) {
        self.run(
            self.installed("roomkey-uninstall.exe"),
            &[&["/S"], flags].concat(),
        )
        .succeeds();
        // The uninstaller starts a copy of itself, named Un_A.exe or the like, and returns at once.
        wait_until("the uninstaller to finish", || {
            !self.installed("roomkey-uninstall.exe").exists() && !self.is_running("Un")
        });
    }

    /// Whether a process's name starts with `name`.
    pub fn is_running(&self, name: &str) -> bool {
        let list = self
            .run("wmic", &["process", "get", "name"])
            .succeeds()
            .stdout;
        list.replace('\0', "")
            .lines()
            .any(|line| line.starts_with(name))
    }

    /// A key and all below it, as `reg query` prints them; empty if there is no such key.
    pub fn registry(&self, key: &str) -> String {
        let found = self.run("reg", &["query", key, "/s"]);
        if found.code == Some(0) {
            found.stdout
        } else {
            String::new()
        }
    }

    /// A value's type and data.
    pub fn value(&self, key: &str, name: &str) -> Option<(String, String)> {
        self.registry(key).lines().find_map(|line| {
            let (kind, data) = line
                .strip_prefix(&format!("    {name}    "))?
                .split_once("    ")?;
            Some((kind.to_owned(), data.to_owned()))
        })
    }

    pub fn set_value(&self, key: &str, name: &str, kind: &str, data: &str) {
        self.run(
            "reg",
            &["add", key, "/v", name, "/t", kind, "/d", data, "/f"],
        )
        .succeeds();
    }

    /// Wine keeps Credential Manager in the registry, scrambled.
    pub fn credentials(&self) -> String {
        self.registry(r"HKCU\Software\Wine\Credential Manager")
    }
}

impl Drop for Prefix {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let logs = fs::read_dir(self.profile("AppData/Local/roomkey/state/logs"));
            for log in logs.into_iter().flatten().flatten() {
                eprintln!("{}", fs::read_to_string(log.path()).unwrap_or_default());
            }
        }
        let _ = self.command("wineserver").arg("--kill").status();
    }
}
