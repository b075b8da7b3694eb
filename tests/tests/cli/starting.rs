//! One keeper per user, however it is started and however the last one ended.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use roomkey_protocol::internal::Owner;
use roomkey_simulator::{API_KEY, USER};
use roomkey_tests::programs::{Outcome, ScratchHome, program, tool, wait_until};
use rustix::process::{Pid, Signal, kill_process};

use crate::{server, signed_in};

fn socket(home: &ScratchHome) -> PathBuf {
    home.home().run_folder().join("keeper.sock")
}

fn keeper_pid(home: &ScratchHome) -> Pid {
    let stream = UnixStream::connect(socket(home)).unwrap();
    rustix::net::sockopt::socket_peercred(&stream).unwrap().pid
}

/// A copy of `roomkey` with a stand-in for the tray app beside it, which notes each start in
/// `starts` and then runs `script`.
fn installed_with_tray(home: &ScratchHome, script: &str) -> PathBuf {
    let (roomkey, tray) = (
        home.path().join("roomkey"),
        home.path().join("roomkey-tray"),
    );
    let source = home.path().join("tray.sh");
    fs::write(
        &source,
        format!("#!/bin/sh\necho \"$@\" >> \"$ROOMKEY_HOME/starts\"\n{script}\n"),
    )
    .unwrap();
    // By another process: a file that any thread of ours has open for writing cannot be run.
    for (from, to) in [(&program("roomkey"), &roomkey), (&source, &tray)] {
        Outcome::of(home.command("install").args([from, to]), "").succeeds();
    }
    roomkey
}

fn status_on_a_desktop(home: &ScratchHome, roomkey: &Path) -> Outcome {
    // Only the stand-in sees this, and it opens no display.
    Outcome::of(
        home.command(roomkey).arg("status").env("DISPLAY", "none"),
        "",
    )
}

fn starts(home: &ScratchHome) -> String {
    fs::read_to_string(home.path().join("starts")).unwrap_or_default()
}

#[test]
fn fifty_racing_commands_start_one_keeper() {
    let home = ScratchHome::new();
    let roomkey = installed_with_tray(&home, r#"exec "$ROOMKEY_HOME/roomkey" agent"#);
    std::thread::scope(|scope| {
        for _ in 0..50 {
            scope.spawn(|| status_on_a_desktop(&home, &roomkey).succeeds());
        }
    });
    assert_eq!(starts(&home), "--hidden\n");
}

#[test]
fn a_tray_app_that_cannot_start_gives_way_to_the_agent() {
    let home = ScratchHome::new();
    let roomkey = installed_with_tray(&home, "exit 1");
    status_on_a_desktop(&home, &roomkey).succeeds();
    assert_eq!(
        (starts(&home).as_str(), home.snapshot().owner),
        ("--hidden\n", Owner::Agent)
    );
}

#[test]
fn over_ssh_or_when_told_the_tray_app_is_not_tried() {
    for variable in ["SSH_CONNECTION", "ROOMKEY_NO_TRAY"] {
        let mut home = ScratchHome::new();
        let roomkey = installed_with_tray(&home, "exit 1");
        status_on_a_desktop(home.set(variable, "1"), &roomkey).succeeds();
        assert_eq!(starts(&home), "");
    }
}

#[test]
fn after_a_crash_racing_commands_replace_the_stale_socket() {
    let home = ScratchHome::new();
    let mut agent = home.start_agent();
    agent.kill().unwrap();
    agent.wait().unwrap();
    assert!(socket(&home).exists());
    home.run(&["status", "--no-start"]).exits(5);
    std::thread::scope(|scope| {
        for _ in 0..50 {
            scope.spawn(|| home.run(&["status"]).succeeds());
        }
    });
    home.run(&["agent"]).exits(1).says("already running");
}

#[test]
fn no_start_exits_5_and_starts_nothing() {
    let home = ScratchHome::new();
    for command in ["token", "status", "login", "whoami", "doctor", "gateway"] {
        home.run(&[command, "--no-start"])
            .exits(5)
            .says("roomkey agent");
    }
    home.run(&["exec", "--no-start", "true"]).exits(5);
    home.run(&["quit"]).succeeds().says("not running");
    assert_eq!(home.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_keeper_started_by_a_script_holds_nothing_of_the_scripts() {
    let home = ScratchHome::new();
    // The substitution ends only when stdout, stderr and descriptor 7 are closed everywhere.
    let script = r#"said=$("$0" token 2>&1 7>&1 8<.); echo "$said""#;
    let mut shell = home.command(tool("timeout"));
    shell
        .args(["60", "bash", "-c", script])
        .arg(program("roomkey"));
    shell
        .current_dir(home.path())
        .env("ROOMKEY_HOME", ".")
        .env("CONTROL_ROOM_TOKEN", "earlier-token");
    Outcome::of(&mut shell, "")
        .succeeds()
        .prints("roomkey login");

    let keeper = keeper_pid(&home);
    let process = PathBuf::from(format!("/proc/{keeper}"));
    assert_eq!(process.join("cwd").read_link().unwrap(), Path::new("/"));
    assert_eq!(rustix::process::getsid(Some(keeper)).unwrap(), keeper);
    let open = process.join("fd").read_dir().unwrap().flatten();
    assert!(
        open.filter_map(|entry| entry.path().read_link().ok())
            .all(|path| path != home.path())
    );
    let environment = fs::read(process.join("environ")).unwrap();
    assert!(!String::from_utf8_lossy(&environment).contains("earlier-token"));
}

#[test]
fn quit_returns_when_the_home_is_free_and_does_not_sign_out() {
    let (server, home) = signed_in();
    let token = home.token();
    home.run(&["quit"])
        .succeeds()
        .says("stopped")
        .says("sign in again: dev");
    assert!(
        roomkey_socket::internal::Ownership::try_take(&home.home())
            .unwrap()
            .is_some()
    );
    assert!(server.is_live(&token));
    home.run(&["status"]).succeeds().prints("dev");
}

#[test]
fn commands_that_meet_a_stopping_keeper_get_the_next_one() {
    let home = ScratchHome::new();
    home.run(&["status"]).succeeds();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..10).for_each(|_| drop(home.run(&["status"]).succeeds())));
        }
        for _ in 0..2 {
            home.run(&["quit"]).succeeds();
        }
    });
}

#[test]
fn the_agent_stops_cleanly_on_a_signal() {
    let home = ScratchHome::new();
    for signal in [Signal::TERM, Signal::INT] {
        let mut agent = home.start_agent();
        home.snapshot();
        kill_process(Pid::from_child(&agent), signal).unwrap();
        wait_until("the agent to end", || agent.try_wait().unwrap().is_some());
        assert!(agent.wait().unwrap().success());
    }
}

#[test]
fn a_home_with_a_long_path_works() {
    let (server, home) = (server(), ScratchHome::named(&"long näme ".repeat(20)));
    home.login("dev", &server.url(), USER, API_KEY);
    assert!(server.is_live(&home.token()));
}

#[test]
fn a_keeper_that_cannot_listen_exits_5_and_the_agent_says_why() {
    let home = ScratchHome::new();
    fs::create_dir_all(socket(&home)).unwrap();
    home.run(&["status"]).exits(5).says("roomkey agent");
    home.run(&["agent"]).exits(1).says("keeper.sock");
}

#[test]
fn a_keeper_of_another_version_is_named_with_what_to_do() {
    let home = ScratchHome::new();
    fs::create_dir_all(home.home().run_folder()).unwrap();
    let listener = UnixListener::bind(socket(&home)).unwrap();
    let future = std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        assert!(stream.read(&mut [0; 1024]).unwrap() > 0);
        stream.write_all(b"roomkey 99 9.0.0 2\n{}").unwrap();
    });
    home.run(&["token"])
        .exits(1)
        .says("9.0.0")
        .says("roomkey quit");
    future.join().unwrap();
}

#[test]
fn bad_socket_messages_are_refused_and_disturb_nobody() {
    let (server, home) = signed_in();
    let mode = home
        .home()
        .run_folder()
        .metadata()
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o700);
    let callers = [
        "roomkey 1 0.1.0 4000000000\n",
        "\u{0}\u{1}garbage\n",
        "roomkey 1 0.1.0 50\n{",
        "",
    ]
    .map(|message| {
        let mut stream = UnixStream::connect(socket(&home)).unwrap();
        stream.write_all(message.as_bytes()).unwrap();
        stream
    });
    assert!(server.is_live(&home.token()));
    for mut caller in callers {
        caller
            .set_read_timeout(Some(roomkey_tests::programs::PATIENCE))
            .unwrap();
        let mut reply = String::new();
        caller.read_to_string(&mut reply).unwrap();
        assert!(reply.contains("\"failed\""), "{reply}");
    }
    assert!(server.is_live(&home.token()));
}

#[test]
#[ignore = "needs root, to run a keeper as another user"]
fn another_users_keeper_and_caller_refuse_each_other() {
    use std::os::unix::process::CommandExt;

    const OTHER: u32 = 65534;
    let home = ScratchHome::new();
    let roomkey = installed_with_tray(&home, "exit 1");
    fs::set_permissions(
        home.path().parent().unwrap(),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();
    std::os::unix::fs::chown(home.path(), Some(OTHER), None).unwrap();
    let mut agent = home
        .command(roomkey)
        .arg("agent")
        .uid(OTHER)
        .spawn()
        .unwrap();
    wait_until("its socket", || UnixStream::connect(socket(&home)).is_ok());

    // No folder keeps root out, so only the comparison of user ids is left.
    let caller = home.run(&["status"]);
    let (mut stream, mut reply) = (UnixStream::connect(socket(&home)).unwrap(), Vec::new());
    let _ = stream.write_all(b"roomkey 1 0.1.0 6\n\"quit\"");
    let _ = stream.read_to_end(&mut reply);
    let survived = agent.try_wait().unwrap().is_none();
    agent.kill().unwrap();
    agent.wait().unwrap();

    caller.exits(1).says("Nothing was sent");
    assert!(reply.is_empty() && survived);
    home.run(&["agent"])
        .exits(1)
        .says("belongs to another user");
}
