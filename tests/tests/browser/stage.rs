//! Plays one story twice, with Roomkey and its extension and with neither, and compares the pages.

use std::time::{Duration, Instant};

use roomkey_simulator::{ECHO_PATH, Endpoint, Renewal, ServerAge, USER};
use roomkey_tests::browser::{Browser, Tab, is_firefox};
use roomkey_tests::programs::{wait_for, wait_until};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::host::processes;
use crate::rig::*;

pub struct Stage<'a> {
    pub desk: &'a Desk,
    pub browser: &'a Browser,
    pub has_roomkey: bool,
    life: Duration,
    transport: &'static str,
    /// When the session's token was last renewed for the story.
    began: Instant,
}

/// `story` returns whether each page is still at work, which must be `alone` with no Roomkey.
pub fn compare(life: u64, transport: &'static str, alone: &[bool], story: fn(&Stage) -> Vec<bool>) {
    let [without, with] = std::thread::scope(|scope| {
        [false, true]
            .map(|has_roomkey| scope.spawn(move || play(life, transport, has_roomkey, story)))
            .map(|run| run.join().expect("the story can be played"))
    });
    assert_eq!(without, alone, "with no Roomkey");
    let is_no_worse = with
        .iter()
        .zip(&without)
        .all(|(with, without)| with >= without);
    assert!(is_no_worse, "with Roomkey {with:?}, without {without:?}");
}

fn play(
    life: u64,
    transport: &'static str,
    has_roomkey: bool,
    story: fn(&Stage) -> Vec<bool>,
) -> Vec<bool> {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.server.switch(|it| it.age = ServerAge::Both);
    let browser = match has_roomkey {
        true => desk.browser(),
        false => desk.browser_without_extension(),
    };
    let first = match has_roomkey {
        true => desk.share(&browser),
        false => desk.sign_in(&browser, USER),
    };
    // Short lives begin only now, so that a slow start uses none of them up.
    let life = Duration::from_secs(life);
    desk.server.switch(|it| it.lifetime = life);
    renew(first);
    let began = Instant::now();
    if has_roomkey {
        desk.agrees_with(first);
    }
    first.act("close", "");
    let stage = Stage {
        desk: &desk,
        browser: &browser,
        has_roomkey,
        life,
        transport,
        began,
    };
    let outcome = story(&stage);
    assert_eq!(desk.own_requests_to(Endpoint::Logout), 0);
    assert_eq!(desk.sign_ins(), 1);
    outcome
}

impl<'a> Stage<'a> {
    pub fn address(&self, habits: &str) -> String {
        format!(
            "{}/editor?{}&{habits}",
            self.desk.server.url(),
            self.transport
        )
    }

    pub fn open(&self, habits: &str) -> Tab<'a> {
        let tab = self.browser.open(&self.address(habits));
        has_started(tab);
        tab
    }

    /// Runs `roomkey`, if there is one.
    pub fn roomkey(&self, arguments: &[&str]) {
        if self.has_roomkey {
            self.desk.home.run(arguments).succeeds();
        }
    }

    /// Waits until this share of a token's life has passed since the story began.
    pub fn until(&self, share: f64) {
        std::thread::sleep(
            self.life
                .mul_f64(share)
                .saturating_sub(self.began.elapsed()),
        );
    }

    /// As [`Self::until`], and then until Roomkey has replaced the token.
    pub fn until_refreshed(&self, share: f64) {
        self.until(share);
        wait_until("a refresh", || {
            !self.has_roomkey || self.desk.own_requests_to(Endpoint::Refresh) > 0
        });
    }

    /// The browser and Roomkey stand still until then, as in a machine's sleep.
    pub fn sleep_until(&self, share: f64) {
        let browser = Pid::from_raw(self.browser.process_id()).unwrap();
        let keeper = processes(self.desk, &["roomkey\0agent"]);
        assert_eq!(keeper.len(), usize::from(self.has_roomkey));
        let signal = |signal| {
            kill_process_group(browser, signal).unwrap();
            keeper
                .iter()
                .for_each(|it| kill_process(*it, signal).unwrap());
        };
        signal(Signal::STOP);
        self.until(share);
        signal(Signal::CONT);
    }

    /// The tab runs no script during `meanwhile`, which Firefox's driver can only imitate.
    pub fn freeze(&self, tab: Tab, share: f64, meanwhile: impl FnOnce()) {
        if is_firefox() {
            let left = self
                .life
                .mul_f64(share)
                .saturating_sub(self.began.elapsed());
            let left = left.max(A_WHILE * 2).as_millis();
            tab.run(&format!("void setTimeout(() => {{ for (const end = Date.now() + {left}; Date.now() < end; ); document.dispatchEvent(new Event('resume')) }})"));
            meanwhile();
            self.until(share);
        } else {
            tab.act("freeze", "");
            meanwhile();
            self.until(share);
            tab.act("thaw", "");
        }
    }

    /// Whether each tab can still save. No save may have taken effect twice.
    pub fn saves(&self, tabs: &[Tab]) -> Vec<bool> {
        let saved = tabs.iter().map(|tab| tab.run("editor.save()") == true);
        let saved = saved.collect();
        let mut tries = self.desk.server.requests();
        tries.retain(|it| it.target == ECHO_PATH);
        for (at, this) in tries.iter().enumerate() {
            let earlier: Vec<_> = tries[..at]
                .iter()
                .filter(|it| it.body == this.body)
                .collect();
            let token = this.header("x-authorization");
            let was_replaced =
                |first: &&roomkey_simulator::Seen| first.header("x-authorization") != token;
            assert!(earlier.len() < 2 && earlier.iter().all(was_replaced));
        }
        saved
    }

    /// As [`Self::saves`], and scripts must have a live token too.
    pub fn all_work(&self, tabs: &[Tab]) -> Vec<bool> {
        let saved = self.saves(tabs);
        self.scripts_work();
        saved
    }

    pub fn scripts_work(&self) {
        wait_until("a live token for scripts", || {
            !self.has_roomkey || {
                let token = self.desk.home.run(&["token"]).stdout;
                self.desk.server.is_live(token.trim_end())
            }
        });
    }
}

/// Returns whether the page has started signed in.
pub fn has_started(tab: Tab) -> bool {
    wait_for("the editor to start", || {
        let state = tab.look("document.body.dataset.state");
        state.as_str().map(|it| it == "in")
    })
}
