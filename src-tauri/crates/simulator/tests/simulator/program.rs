use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::{client, server};

const PROGRAM: &str = env!("CARGO_BIN_EXE_roomkey-simulator");

#[test]
fn the_program_prints_all_it_takes_to_sign_in() {
    let mut process = Command::new(PROGRAM)
        .args(["--age", "v1-only"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let line = BufReader::new(process.stdout.take().unwrap())
        .lines()
        .next();
    let details: Value = serde_json::from_str(&line.unwrap().unwrap()).unwrap();
    let reply = client()
        .build()
        .unwrap()
        .post(format!(
            "{}/v1/authentication",
            details["url"].as_str().unwrap()
        ))
        .json(&json!({"username": details["user"], "apiKey": details["api_key"]}))
        .send();
    process.kill().unwrap();
    process.wait().unwrap();
    assert_eq!(reply.unwrap().status(), 200);
}

#[test]
fn the_program_says_when_its_port_is_taken() {
    let other = server(|_| {});
    let output = Command::new(PROGRAM)
        .args(["--port", &other.port().to_string()])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("Choose another with --port"));
}
