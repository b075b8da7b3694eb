//! A signed-in keeper with its gateway on, called with curl.

use roomkey_simulator::{API_KEY, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::programs::{Gateway, Outcome, ScratchHome, tool};
use serde_json::Value;

pub struct Rig {
    pub home: ScratchHome,
    pub server: Simulator,
    pub url: String,
    pub key: String,
}

impl Rig {
    pub fn start(switches: Switches) -> Self {
        Self::in_home(ScratchHome::new(), switches)
    }

    pub fn in_home(home: ScratchHome, switches: Switches) -> Self {
        let server = Simulator::start(switches).unwrap();
        home.login("dev", &server.url(), USER, API_KEY);
        Self::signed_in(home, "dev", server)
    }

    pub fn signed_in(home: ScratchHome, profile: &str, server: Simulator) -> Self {
        let Gateway { url, key } = home.gateway(profile);
        Self {
            home,
            server,
            url,
            key,
        }
    }

    /// The status and JSON body of one call. The status is 0 if nothing listens.
    pub fn curl(&self, path: &str, token: &str) -> (u16, Value) {
        let mut curl = self.home.command(tool("curl"));
        curl.args(["--disable", "--silent", "--max-time", "60", "--json", "{}"])
            .args(["--write-out", "\n%{http_code}", "--header", "@-"])
            .arg(format!("{}{path}", self.url));
        let output = Outcome::of(&mut curl, format!("X-Authorization: {token}")).stdout;
        let (body, status) = output.rsplit_once('\n').unwrap();
        (
            status.parse().unwrap(),
            serde_json::from_str(body).unwrap_or_default(),
        )
    }

    pub fn sample(&self) -> (u16, Value) {
        self.curl(SAMPLE_PATH, &self.key)
    }

    #[track_caller]
    pub fn assert_works(&self) {
        let (status, body) = self.sample();
        assert_eq!(status, 200, "{body}");
    }

    #[track_caller]
    pub fn assert_error(&self, status: u16, words: &str) {
        let (seen, error) = self.sample();
        let is_ours = error["code"]
            .as_str()
            .is_some_and(|code| code.starts_with("roomkey."));
        let says_it = error["message"]
            .as_str()
            .is_some_and(|message| message.contains(words));
        assert!(seen == status && is_ours && says_it, "{seen} {error}");
    }
}
