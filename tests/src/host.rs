//! The browser's end of a native messaging host.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use serde_json::Value;

pub struct Host(pub Child);

impl Host {
    pub fn start(command: &mut Command) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        Self(command.spawn().expect("the host starts"))
    }

    pub fn send(&mut self, body: &[u8]) {
        self.send_raw(&[&(body.len() as u32).to_ne_bytes(), body].concat());
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        let input = self.0.stdin.as_mut().expect("it is piped");
        input.write_all(bytes).expect("the host listens");
    }

    /// As a browser with one page does.
    pub fn report(&mut self, sequence: u64, origin: &str, token: &str) {
        let pages = serde_json::json!([{"id": 1, "origin": origin, "token": token}]);
        let report = serde_json::json!({"kind": "pages", "browser": 1, "sequence": sequence, "pages": pages});
        self.send(report.to_string().as_bytes());
    }

    pub fn hear(&mut self) -> Value {
        let (output, mut length) = (self.0.stdout.as_mut().expect("it is piped"), [0; 4]);
        output.read_exact(&mut length).expect("an answer");
        let mut body = vec![0; u32::from_ne_bytes(length) as usize];
        output.read_exact(&mut body).expect("a whole answer");
        serde_json::from_slice(&body).expect("JSON")
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // `wait` first closes the host's stdin, which makes the host exit.
        let _ = self.0.wait();
    }
}
