use roomkey_protocol::internal::{
    Answer, Claim, Code, Command, Failure, Home, Reply, Request, Secret, SignIn, Wait,
};
use roomkey_socket::internal::{ask, ask_and_stay, is_listening};
use tempfile::tempdir;

use crate::{Server, assert_answers};

fn sign_in(secret: &str) -> Request {
    Request::Command(Command::SignIn(Box::new(SignIn {
        secret: Some(Secret::new(secret)),
        ..SignIn::default()
    })))
}

#[test]
fn with_nobody_listening_there_is_no_keeper_and_nothing_is_created() {
    let folder = tempdir().unwrap();
    let home = Home::at(folder.path());
    let failure = ask(&home, &Request::Quit).unwrap_err();
    assert_eq!(failure.code, Code::NoKeeper);
    assert!(!is_listening(&home));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_wait_is_announced_and_a_failed_reply_is_an_error() {
    let folder = tempdir().unwrap();
    let failure = Failure::new(Code::Paused, "Paused.", "Resume.");
    let wait = Wait::new(42, Some("It is promised.".into()), true);
    let at_work = Reply::Waiting(Wait::new(7, None, false));
    let replies = vec![
        at_work,
        Reply::Waiting(wait.clone()),
        Reply::Failed(failure.clone()),
    ];
    let server = Server::replying(folder.path(), replies);
    let mut waits = Vec::new();
    let reply = ask_and_stay(&server.home, &Request::OpenWindow, |wait| waits.push(wait));
    assert_eq!(reply.err(), Some(failure));
    assert_eq!(waits, [wait]);
}

#[test]
fn a_reply_of_ten_megabytes_arrives_whole() {
    let folder = tempdir().unwrap();
    let claims = Answer::Claims(vec![Claim {
        name: "large".into(),
        value: "x".repeat(10_000_000),
    }]);
    let server = Server::replying(folder.path(), vec![Reply::Answer(claims.clone())]);
    let reply = ask(&server.home, &Request::OpenWindow).unwrap();
    assert!(matches!(reply, Reply::Answer(answer) if answer == claims));
}

#[test]
fn a_hundred_callers_at_once_are_all_answered() {
    let folder = tempdir().unwrap();
    let server = Server::agreeable(folder.path());
    std::thread::scope(|scope| {
        for _ in 0..100 {
            scope.spawn(|| assert_answers(&server.home));
        }
    });
}

#[test]
fn a_new_keeper_replaces_the_socket_that_the_last_one_left() {
    let folder = tempdir().unwrap();
    let home = Server::agreeable(folder.path()).home;
    let failure = ask(&home, &Request::Quit).unwrap_err();
    assert_eq!(failure.code, Code::NoKeeper);
    let _server = Server::agreeable(folder.path());
    assert_answers(&home);
}

#[test]
fn a_home_too_long_for_a_socket_address_works() {
    let folder = tempdir().unwrap();
    let server = Server::agreeable(&folder.path().join("long ".repeat(30).trim_end()));
    assert_answers(&server.home);
    assert!(server.home.run_folder().join("keeper.lock").exists());
}

#[test]
fn a_sign_in_that_got_no_answer_is_not_reported_as_safe_to_repeat() {
    let folder = tempdir().unwrap();
    let server = Server::start(folder.path(), |_, responder| drop(responder));
    let code = |request| ask(&server.home, &request).unwrap_err().code;
    assert_eq!(code(Request::OpenWindow), Code::NoKeeper);
    assert_eq!(code(sign_in("key")), Code::Internal);
}

#[test]
fn an_oversized_request_is_not_sent() {
    let folder = tempdir().unwrap();
    let server = Server::agreeable(folder.path());
    let failure = ask(&server.home, &sign_in(&"x".repeat(300_000))).unwrap_err();
    assert_eq!(failure.cause, "The request is larger than 256 KB.");
}
