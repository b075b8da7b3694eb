//! The reads of one errand share a connection, and nothing else does.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc;
use std::time::Duration;

use roomkey_control_room::internal::Client;
use roomkey_protocol::internal::{Code, Connection, Failure, Secret};
use roomkey_simulator::{ECHO_PATH, Endpoint, Fault, SAMPLE_PATH};

use crate::rig::*;

async fn call(client: &Client, method: &str, path: &str, token: &Secret) -> Result<(), Failure> {
    let response = client.call(method, path, token, None).await?;
    response.bytes().await.unwrap();
    Ok(())
}

#[tokio::test]
async fn a_check_and_a_search_for_a_bot_take_one_connection_each() {
    let (server, client) = start(|_| {});
    let token = sign_in(&client).await.unwrap().token;
    let before = (server.counters().connections, server.requests().len());
    client.check(&token, PATIENCE).await.unwrap();
    client
        .find_bot(&token, "Invoice intake", true)
        .await
        .unwrap();
    assert_eq!(server.counters().connections, before.0 + 2);
    assert!(server.requests().len() >= before.1 + 5);
}

#[tokio::test]
async fn a_change_a_refresh_and_a_read_after_a_pause_each_get_a_new_connection() {
    let (server, client) = start(|_| {});
    let (token, client) = (sign_in(&client).await.unwrap().token, client.for_errand());
    call(&client, "POST", SAMPLE_PATH, &token).await.unwrap();
    let before = server.counters().connections;
    call(&client, "DELETE", ECHO_PATH, &token).await.unwrap();
    let token = client.refresh(&token, None, PATIENCE).await.unwrap().token;
    tokio::time::sleep(Duration::from_secs(2)).await;
    call(&client, "POST", SAMPLE_PATH, &token).await.unwrap();
    assert_eq!(server.counters().connections, before + 3);
}

#[tokio::test]
async fn a_request_that_a_kept_connection_loses_is_not_sent_again_and_none_is_kept_after_that() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let (seen, requests) = mpsc::channel();
    // It answers a connection's first request, and hangs up on its second.
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let (seen, reader) = (seen.clone(), BufReader::new(stream.try_clone().unwrap()));
            std::thread::spawn(move || {
                let ends = reader
                    .lines()
                    .map_while(Result::ok)
                    .filter(String::is_empty);
                for (place, _) in (1..=2).zip(ends) {
                    seen.send(place).unwrap();
                    if place == 1 {
                        write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n").unwrap();
                    }
                }
            });
        }
    });
    let (client, token) = (
        client(&url, Connection::default()).for_errand(),
        Secret::new("t"),
    );
    let mut outcomes = Vec::new();
    for _ in 0..4 {
        outcomes.push(
            call(&client, "GET", "/a", &token)
                .await
                .map_err(|it| it.code),
        );
    }
    assert_eq!(outcomes, [Ok(()), Err(Code::Dropped), Ok(()), Ok(())]);
    assert_eq!(Vec::from_iter(requests.try_iter()), [1, 2, 1, 1]);
}

#[tokio::test]
async fn a_search_whose_runners_are_lost_on_the_way_fails_and_the_next_has_them() {
    for fault in [Fault::DropRequest, Fault::Status(408)] {
        let (server, client) = start(|_| {});
        let token = sign_in(&client).await.unwrap().token;
        server.fail_once(Endpoint::Unknown, Fault::Delay(Duration::ZERO));
        server.fail_once(Endpoint::Unknown, fault);
        let search = || client.find_bot(&token, "Invoice intake", true);
        assert_eq!(search().await.unwrap_err().code, Code::Dropped);
        let last = server.requests().pop().unwrap();
        assert!(last.target.contains("runasusers"), "{}", last.target);
        assert!(search().await.unwrap().run_as_users.is_some());
    }
}
