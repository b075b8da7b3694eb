//! A user who has all that the manual's examples speak of: three profiles, files and other programs.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use roomkey_simulator::{API_KEY, Simulator, Switches, USER};

use crate::programs::{Outcome, ScratchHome, program};

const FILES: [(&str, &str); 5] = [
    ("key.txt", API_KEY),
    ("filter.json", "{}"),
    ("bots.zip", "PK"),
    (
        "deploy.py",
        "import os; print(os.environ['CONTROL_ROOM_URL'])",
    ),
    (
        "nightly.py",
        "import os; print(os.environ['CONTROL_ROOM_URL'])",
    ),
];

/// Stand-ins, each a line of sh.
const PROGRAMS: [(&str, &str); 6] = [
    // Only on Windows does `exec` hand such a file to PowerShell.
    ("deploy.ps1", "echo deployed"),
    ("deploy.sh", "echo deployed"),
    ("python", r#"exec python3 "$@""#),
    ("curl.exe", r#"exec curl "$@""#),
    (
        "crontab",
        r#"if [ "$1" = -l ]; then cat "$HOME/jobs.cron"; else cat > "$HOME/new" && mv "$HOME/new" "$HOME/jobs.cron"; fi"#,
    ),
    (
        "a360-mcp",
        r#"for method in POST DELETE; do curl -s -o /dev/null -w '%{http_code} ' -X $method -H "X-Authorization: $A360_API_KEY" "$A360_CONTROL_ROOM_URL/v3/activity/list"; done"#,
    ),
];

pub struct Office {
    pub home: ScratchHome,
    pub dev: Simulator,
    /// The server of the profiles `test` and `prod`, which are different users.
    pub other: Simulator,
    pub folder: PathBuf,
}

impl Office {
    pub fn open() -> Self {
        let [dev, other] =
            [(); 2].map(|()| Simulator::start(Switches::default()).expect("a server"));
        other.add_user(roomkey_simulator::User::new("tester"));
        let mut home = ScratchHome::new();
        let folder = home.path().join("Jürgen's work");
        fs::create_dir(&folder).expect("a folder");
        for (name, text) in FILES {
            fs::write(folder.join(name), text).expect("a file");
        }
        for (name, line) in PROGRAMS {
            fs::write(folder.join(name), format!("#!/bin/sh\n{line}\n")).expect("a program");
            fs::set_permissions(folder.join(name), PermissionsExt::from_mode(0o755))
                .expect("a mode");
        }
        let programs = program("roomkey").with_file_name("");
        let usual = std::env::var("PATH").expect("a PATH");
        home.set(
            "PATH",
            format!("{}:{}:{usual}", programs.display(), folder.display()),
        );
        home.set("HOME", &folder);
        for (profile, server, user) in [
            ("dev", &dev, USER),
            ("test", &other, "tester"),
            ("prod", &other, USER),
        ] {
            server.edit_user(user, |user| {
                user.grant("recentactivities", "recentactivities");
                user.grant("repositorymanager", "export");
                user.grant("packagemanager", "view");
            });
            server.estate(|estate| estate.audit = 1..1001);
            home.login(profile, &server.url(), user, API_KEY);
        }
        Self {
            home,
            dev,
            other,
            folder,
        }
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = self.home.command(program);
        command.current_dir(&self.folder);
        command
    }

    pub fn sh(&self, script: &str) -> Outcome {
        Outcome::of(self.command("sh").args(["-c", script]), "")
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.folder.join(file)).expect(file)
    }
}
