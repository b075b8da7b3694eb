use std::path::PathBuf;
use std::time::Duration;

use roomkey_protocol::internal::{Command, ProfileView, Sharing, State};
use roomkey_simulator::{Endpoint, Renewal, Seen, Simulator, Switches, WebApp};
use roomkey_tests::browser::{Browser, Tab};
use roomkey_tests::programs::{ScratchHome, wait_for, wait_until};
use serde_json::{Value, json};

/// Long enough for whatever should not happen.
pub const A_WHILE: Duration = Duration::from_secs(2);
pub const LONG: u64 = 1200;

pub struct Desk {
    pub home: ScratchHome,
    pub server: Simulator,
    pub folders: Value,
}

impl Desk {
    /// The extension is installed, in a home folder of the test's own.
    pub fn new(lifetime: u64, renewal: Renewal) -> Self {
        Self::in_home(ScratchHome::new(), lifetime, renewal)
    }

    pub fn in_home(mut home: ScratchHome, lifetime: u64, renewal: Renewal) -> Self {
        let user = home.path().with_file_name("user");
        home.set("HOME", &user)
            .set("XDG_CONFIG_HOME", user.join(".config"));
        let server = Simulator::start(Switches::with_lifetime(lifetime)).unwrap();
        let mut web_app = WebApp::default();
        web_app.renewal = renewal;
        server.serve_web_app(web_app).unwrap();
        let folders = home
            .run(&["extension", "install", "--json"])
            .succeeds()
            .json();
        Self {
            home,
            server,
            folders,
        }
    }

    pub fn user_folder(&self) -> PathBuf {
        self.home.path().with_file_name("user")
    }

    pub fn browser(&self) -> Browser {
        self.browser_named("chromium")
    }

    /// No driver can answer the browser's own question, so both loopback names come allowed.
    pub fn browser_named(&self, name: &str) -> Browser {
        let family = if roomkey_tests::browser::is_firefox() {
            "firefox"
        } else {
            "chromium"
        };
        let copy = self.user_folder().join("extension");
        std::fs::create_dir_all(&copy).unwrap();
        for file in std::fs::read_dir(self.folders[family].as_str().unwrap()).unwrap() {
            let file = file.unwrap();
            std::fs::copy(file.path(), copy.join(file.file_name())).unwrap();
        }
        let file = copy.join("manifest.json");
        let mut manifest: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
        manifest["host_permissions"] = json!(["http://127.0.0.1/*", "http://localhost/*"]);
        std::fs::write(file, manifest.to_string()).unwrap();
        Browser::start(
            &self.home,
            &self.user_folder().join(".config").join(name),
            Some(&copy),
        )
    }

    pub fn browser_without_extension(&self) -> Browser {
        Browser::start(&self.home, &self.user_folder().join("plain"), None)
    }

    /// A new tab, signed in through the identity provider.
    pub fn sign_in<'a>(&self, browser: &'a Browser, user: &str) -> Tab<'a> {
        let tab = browser.open(&self.server.url());
        pass_provider(tab, user);
        tab
    }

    /// Signs in in the browser while `roomkey login --browser` waits.
    pub fn share<'a>(&self, browser: &'a Browser) -> Tab<'a> {
        std::thread::scope(|scope| {
            let url = self.server.url();
            let login = scope.spawn(move || self.home.run(&["login", "--browser", "--url", &url]));
            let tab = self.sign_in(browser, roomkey_simulator::USER);
            if roomkey_tests::programs::poll(A_WHILE * 15, || login.is_finished().then_some(()))
                .is_none()
            {
                self.home.stop_keeper();
            }
            login.join().unwrap().succeeds().says("Signed in");
            tab
        })
    }

    pub fn view(&self) -> ProfileView {
        self.home.snapshot().profiles.remove(0)
    }

    #[track_caller]
    pub fn reaches(&self, state: State) {
        wait_until(&format!("{state:?}"), || self.view().state == state);
    }

    /// Waits until Roomkey and the page have the same live token, and returns it.
    #[track_caller]
    pub fn agrees_with(&self, tab: Tab) -> String {
        wait_for("the page and Roomkey to agree", || {
            let ours = self.home.run(&["token"]).stdout.trim_end().to_owned();
            token_in(tab).filter(|its| *its == ours && self.server.is_live(its))
        })
    }

    #[track_caller]
    pub fn is_kept_for_scripts(&self) {
        wait_until("the session to be kept for scripts", || {
            self.view().sharing == Some(Sharing::ScriptsOnly)
        });
    }

    pub fn stop_sharing(&self) {
        let profile = "default".into();
        self.home.ask(Command::StopSharing { profile }).unwrap();
    }

    /// Roomkey's requests, which come from no page.
    pub fn own_requests_to(&self, endpoint: Endpoint) -> usize {
        let all = self.server.requests_to(endpoint);
        let is_own = |seen: &&Seen| seen.header("sec-fetch-mode").is_none();
        all.iter().filter(is_own).count()
    }

    pub fn sign_ins(&self) -> usize {
        let requests = self.server.requests();
        let in_browser = requests
            .iter()
            .filter(|it| it.target.ends_with("/saml/assertion"));
        in_browser.count() + self.server.counters().sign_ins as usize
    }
}

pub fn pass_provider(tab: Tab, user: &str) {
    let submit = format!(
        "(({{ user }}) => (user.value = {user:?}, setTimeout(() => user.form.submit()), true))(document.forms[0])"
    );
    wait_until("the identity provider", || tab.look(&submit) == true);
    is_at_work(tab);
}

#[track_caller]
pub fn is_at_work(tab: Tab) {
    wait_until("the web app", || {
        tab.look("document.getElementById('home')?.hidden") == false
    });
}

pub fn token_in(tab: Tab) -> Option<String> {
    let token = tab.look("JSON.parse(localStorage.authToken ?? 'null')");
    token.as_str().map(str::to_owned)
}

/// As the page would.
pub fn renew(tab: Tab) -> String {
    let script = "fetch('/v2/authentication/token', { method: 'POST', headers: { 'X-Authorization': JSON.parse(localStorage.authToken) } })
        .then((reply) => reply.json()).then(({ token }) => (localStorage.authToken = JSON.stringify(token), token))";
    tab.run(script).as_str().expect("a new token").to_owned()
}
