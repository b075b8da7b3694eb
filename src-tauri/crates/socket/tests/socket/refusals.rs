//! Callers and keepers that do not follow the rules, played over a bare Unix socket.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::mpsc;
use std::time::Duration;

use roomkey_protocol::internal::{Code, Home, Request, VERSION};
use roomkey_socket::internal::ask;
use tempfile::tempdir;

use crate::{Server, assert_answers};

fn send(home: &Home, message: &str) -> UnixStream {
    let mut stream = UnixStream::connect(home.run_folder().join("keeper.sock")).unwrap();
    let patience = Some(Duration::from_secs(60));
    stream.set_read_timeout(patience).unwrap();
    stream.write_all(message.as_bytes()).unwrap();
    stream
}

pub fn reply_to(home: &Home, message: &str) -> String {
    let mut reply = Vec::new();
    // The keeper resets a connection whose bytes it left unread, after its reply.
    let _ = send(home, message).read_to_end(&mut reply);
    String::from_utf8(reply).unwrap()
}

pub fn frame(protocol: u32, release: &str, body: &str) -> String {
    format!("roomkey {protocol} {release} {}\n{body}", body.len())
}

#[test]
fn the_folder_and_the_socket_are_closed_to_other_users() {
    let folder = tempdir().unwrap();
    let run = Home::at(folder.path()).run_folder();
    std::fs::create_dir_all(&run).unwrap();
    std::fs::set_permissions(&run, PermissionsExt::from_mode(0o777)).unwrap();
    let _server = Server::agreeable(folder.path());
    let mode = |name| run.join(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("."), mode("keeper.sock")), (0o700, 0o600));
}

#[test]
fn oversized_malformed_and_stalled_messages_are_each_refused_by_name() {
    let folder = tempdir().unwrap();
    let server = Server::agreeable(folder.path());
    for (message, refusal) in [
        (format!("roomkey 1 {VERSION} 999999999\n"), "larger than"),
        ("GET / HTTP/1.1\r\n\r\n".into(), "not a Roomkey message"),
        ("x".repeat(2000), "not a Roomkey message"),
        (frame(1, VERSION, "\"hunter2\""), "is malformed"),
        (frame(1, VERSION, &"[".repeat(1000)), "is malformed"),
        (format!("roomkey 1 {VERSION} 20\n{{"), "did not arrive"),
    ] {
        let reply = reply_to(&server.home, &message);
        assert!(reply.contains(refusal), "{reply}");
        assert!(!reply.contains("hunter2"));
        assert_answers(&server.home);
    }
}

#[test]
fn a_crowd_of_stalled_callers_keeps_nobody_out() {
    let folder = tempdir().unwrap();
    let server = Server::agreeable(folder.path());
    let mut stalled = Vec::new();
    for _ in 0..3 {
        stalled.extend((0..60).map(|_| send(&server.home, "room")));
        assert_answers(&server.home);
    }
}

#[test]
fn the_keeper_learns_when_a_waiting_caller_leaves() {
    let folder = tempdir().unwrap();
    let (left, has_left) = mpsc::channel();
    let server = Server::start(folder.path(), move |_, mut responder| {
        let left = left.clone();
        tokio::spawn(async move {
            responder.closed().await;
            left.send(()).unwrap();
        });
    });
    let caller = send(&server.home, &frame(1, VERSION, "\"quit\""));
    assert!(has_left.recv_timeout(Duration::from_millis(200)).is_err());
    drop(caller);
    has_left.recv_timeout(Duration::from_secs(60)).unwrap();
}

#[test]
fn a_caller_of_another_protocol_may_only_quit_or_take_over() {
    let folder = tempdir().unwrap();
    let server = Server::agreeable(folder.path());
    let reply = |protocol, body| reply_to(&server.home, &frame(protocol, "9.0.0", body));
    assert!(reply(99, "\"open_window\"").contains("version_mismatch"));
    assert!(reply(99, "\"quit\"").contains("done"));
    assert!(reply(99, "\"hand_over\"").contains("done"));
    assert!(reply(1, "\"open_window\"").contains("done"));
    assert!(reply(1, "\"from_the_future\"").contains("version_mismatch"));
}

#[test]
fn a_keeper_of_another_protocol_is_named_and_can_still_be_stopped() {
    let folder = tempdir().unwrap();
    let home = Home::at(folder.path());
    std::fs::create_dir_all(home.run_folder()).unwrap();
    let listener = UnixListener::bind(home.run_folder().join("keeper.sock")).unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            assert!(stream.read(&mut [0; 1024]).unwrap() > 0);
            let done = frame(99, "9.0.0", r#"{"answer":{"answer":"done"}}"#);
            stream.write_all(done.as_bytes()).unwrap();
        }
    });
    let failure = ask(&home, &Request::OpenWindow).unwrap_err();
    assert_eq!(failure.code, Code::VersionMismatch);
    assert!(failure.cause.contains("9.0.0") && failure.cause.contains(VERSION));
    assert!(failure.next.contains("roomkey quit"));
    assert!(ask(&home, &Request::Quit).is_ok());
}
