//! Clients that others wrote for the real Control Room work against the simulator, which is
//! evidence that it has the real one's shape.

use roomkey_simulator::{API_KEY, PASSWORD, SAMPLE_PATH, ServerAge, Simulator, Switches, USER};
use roomkey_tests::python::{Client, Library};

fn v1_server() -> Simulator {
    Simulator::start(Switches {
        age: ServerAge::V1Only,
        ..Switches::default()
    })
    .unwrap()
}

#[test]
fn a360_mcp_signs_in_refreshes_and_logs_out_on_v2() {
    // The library refreshes a token that has under a minute left.
    let server = Simulator::start(Switches::with_lifetime(59)).unwrap();
    let mut client = Client::start(Library::A360Mcp, &server.url(), USER, API_KEY);

    let first = client.sign_in().unwrap();
    assert!(server.is_live(&first));
    let second = client.refresh().unwrap();
    assert!(server.is_live(&second) && !server.is_live(&first));
    assert_eq!(client.call(SAMPLE_PATH), Ok(200));
    client.log_out().unwrap();

    assert!(!server.tokens().iter().any(|token| server.is_live(token)));
    let seen = server.counters();
    assert_eq!((seen.sign_ins, seen.logouts, seen.stale_tokens), (1, 1, 0));
}

#[test]
fn automation_anywhere_signs_in_refreshes_and_logs_out_on_v1() {
    let server = v1_server();
    let mut client = Client::start(Library::AutomationAnywhere, &server.url(), USER, PASSWORD);

    let first = client.sign_in().unwrap();
    let second = client.refresh().unwrap();
    assert!(server.is_live(&second) && !server.is_live(&first));
    assert_eq!(client.validate(), Ok(true));
    assert_eq!(client.call(SAMPLE_PATH), Ok(200));
    client.log_out().unwrap();

    assert_eq!(client.validate(), Ok(false));
    assert_eq!(client.call(SAMPLE_PATH), Ok(401));
}

#[test]
fn the_v1_client_recognises_a_wrong_password_and_a_server_without_v1() {
    let server = v1_server();
    let mut client = Client::start(Library::AutomationAnywhere, &server.url(), USER, "wrong");
    assert!(
        client
            .sign_in()
            .unwrap_err()
            .contains("Invalid username/password")
    );

    server.switch(|switches| switches.age = ServerAge::V2Only);
    assert!(client.sign_in().unwrap_err().contains("No such resource"));
}

#[test]
fn two_clients_of_one_user_sign_each_other_out() {
    let server = Simulator::start(Switches::default()).unwrap();
    let mut clients =
        [(); 2].map(|()| Client::start(Library::A360Mcp, &server.url(), USER, API_KEY));
    for turn in 0..10 {
        assert_eq!(clients[turn % 2].call(SAMPLE_PATH), Ok(200));
    }
    assert_eq!(server.counters().sign_ins, 10);
}
