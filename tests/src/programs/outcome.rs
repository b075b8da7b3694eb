//! What a finished program left behind.

use std::io::Write;
use std::process::{Command, Output, Stdio};

#[derive(Debug, Clone)]
pub struct Outcome {
    /// None if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Runs `command` with `input` on its stdin, until it has ended and both its pipes are closed.
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap_or_else(|error| panic!("{:?} did not start: {error}", command.get_program()));
        let mut stdin = child.stdin.take().expect("stdin is piped");
        let input = input.as_ref();
        std::thread::scope(|scope| {
            // A program may rightly end without reading its input.
            scope.spawn(move || drop(stdin.write_all(input)));
            child.wait_with_output().expect("the child is ours").into()
        })
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    /// Asserts that stderr holds `words`.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "no {words:?} in {self:#?}");
        self
    }

    /// Asserts that stdout holds `data`.
    #[track_caller]
    pub fn prints(self, data: &str) -> Self {
        assert!(self.stdout.contains(data), "no {data:?} in {self:#?}");
        self
    }

    /// Asserts that stdout holds each of these, wherever its lines were broken.
    #[track_caller]
    pub fn prints_unwrapped(self, all: &[&str]) -> Self {
        let text = self.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        for words in all {
            assert!(text.contains(words), "no {words:?} in {}", self.stdout);
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        match serde_json::from_str(&self.stdout) {
            Ok(value) => value,
            Err(error) => panic!("{error} in {self:#?}"),
        }
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}
