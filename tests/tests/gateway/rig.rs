//! A signed-in keeper with its gateway on, called with curl.

use roomkey_protocol::internal::{Command, Opening};
use roomkey_simulator::{API_KEY, SAMPLE_PATH, Simulator, Switches, USER};
use roomkey_tests::programs::{Gateway, Outcome, ScratchHome, tool};
use serde_json::Value;

pub const DEPLOY: &str = "/v3/automations/deploy";
pub const VAULT_VALUES: &str = "/v2/credentialvault/credentials/7/attributevalues";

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
        self.curl_with(&["--json", "{}"], path, token)
    }

    pub fn curl_with(&self, options: &[&str], path: &str, token: &str) -> (u16, Value) {
        let mut curl = self.home.command(tool("curl"));
        curl.args(["--disable", "--silent", "--max-time", "60", "--path-as-is"])
            .args(options)
            .args(["--write-out", "\n%{http_code}", "--header", "@-"])
            .arg(format!("{}{path}", self.url));
        let output = Outcome::of(&mut curl, format!("X-Authorization: {token}")).stdout;
        let (body, status) = output.rsplit_once('\n').unwrap();
        (
            status.parse().unwrap(),
            serde_json::from_str(body).unwrap_or_default(),
        )
    }

    /// The status and the code of the gateway's own refusal.
    pub fn refusal(&self, path: &str, token: &str) -> (u16, String) {
        let (status, error) = self.curl(path, token);
        (status, error["code"].as_str().unwrap_or_default().into())
    }

    pub fn add_key(&self, arguments: &[&str]) -> String {
        let added = self
            .home
            .run(&[&["key", "add", "--json"], arguments].concat());
        let added = added.succeeds().json();
        assert_eq!(
            (&added["name"], &added["url"]),
            (&arguments[0].into(), &self.url.as_str().into())
        );
        added["key"].as_str().unwrap().into()
    }

    pub fn local_token(&self, key: &str) -> String {
        let body = format!(r#"{{"username": "any", "apiKey": "{key}"}}"#);
        let (_, grant) = self.curl_with(&["--json", &body], "/v2/authentication", "");
        grant["token"].as_str().unwrap().into()
    }

    pub fn guard(&self) {
        let set = ["profile", "set", "dev", "--guard", "on"];
        self.home.run(&set).succeeds();
    }

    /// As a person on a terminal would.
    pub fn allow_changes(&self, millis: i64) {
        let command = Command::OpenGuard {
            profile: None,
            opening: Opening::For { millis },
            who: "a test".into(),
            agreed: true,
        };
        self.home.ask(command).unwrap();
    }

    pub fn log(&self, options: &[&str]) -> Vec<Value> {
        let log = self.home.run(&[&["log", "--json"], options].concat());
        log.succeeds().json()["entries"].as_array().unwrap().clone()
    }

    /// The paths that the server was asked for, apart from the keeper's own business.
    pub fn reached(&self) -> Vec<String> {
        let paths = self.server.requests().into_iter().map(|it| it.target);
        let is_own = |path: &String| path.contains("/authentication") || path.contains("/users/");
        paths.filter(|path| !is_own(path)).collect()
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
