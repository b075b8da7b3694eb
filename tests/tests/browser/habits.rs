//! Whatever the web app does with its token, it fares no worse with Roomkey than without.
//!
//! `cargo xtask test` plays the worst cases, and `cargo xtask test-sharing` all of them.

use roomkey_simulator::{Endpoint, Fault};
use roomkey_tests::browser::Tab;
use roomkey_tests::programs::wait_until;

use crate::rig::*;
use crate::stage::{Stage, compare, has_started};

/// Roomkey refreshes under an open page 4 s before the end of a life of this many seconds.
const SHORT: u64 = 40;
/// A page that renews at 0.95 of this is 3 s behind Roomkey, and has 2 s to spare if its timer is late.
const ROOMY: u64 = 60;
const FINE: &[bool] = &[true];
const BOTH_FINE: &[bool] = &[true, true];

/// Each story is played by `fetch` and by XMLHttpRequest.
macro_rules! stories {
    ($(#[$mark:meta])? { $($stories:tt)* }) => { stories!(@each [$(#[$mark])?] $($stories)*); };
    (@each $mark:tt $($name:ident: $life:expr, $alone:expr, $story:expr;)*) => {
        $(stories!(@one $mark $name, $life, $alone, $story);)*
    };
    (@one [$($mark:tt)*] $name:ident, $life:expr, $alone:expr, $story:expr) => {
        mod $name {
            use super::*;

            #[test]
            $($mark)*
            fn by_fetch() {
                compare($life, "fetch", $alone, $story);
            }

            #[test]
            $($mark)*
            fn by_xhr() {
                compare($life, "xhr", $alone, $story);
            }
        }
    };
}

stories!({
    two_tabs_with_storage_events_outlive_refreshes_by_hand: LONG, BOTH_FINE, |stage| {
        let tabs = [(); 2].map(|()| stage.open("memory&storage-events"));
        for _ in 0..2 {
            stage.roomkey(&["refresh"]);
            stage.saves(&tabs);
        }
        tabs[0].run("addEventListener('storage', (it) => { window.heard = it.newValue })");
        let renewed = tabs[1].run("editor.renew().then(() => localStorage.authToken)");
        // A save that outruns the storage event carries a dead token, with Roomkey or without.
        wait_until("the storage event", || tabs[0].look("window.heard") == renewed);
        stage.all_work(&tabs)
    };
    a_tab_that_clears_storage_as_it_starts_signs_nobody_out: LONG, BOTH_FINE, |stage| {
        let first = stage.open("memory");
        let second = stage.browser.open(&stage.address("memory&clears=3000"));
        stage.roomkey(&["refresh"]);
        has_started(second);
        stage.all_work(&[first, second])
    };
    back_finds_the_page_at_work: LONG, FINE, |stage| {
        let tab = stage.open("memory");
        away_and_back(stage, tab, || stage.roomkey(&["refresh"]));
        stage.all_work(&[tab])
    };
    stopping_after_a_refresh_leaves_the_page_its_session: LONG, BOTH_FINE, |stage| {
        let tabs = [stage.open("memory"), stage.open("")];
        stage.roomkey(&["refresh"]);
        stage.roomkey(&["extension", "remove"]);
        std::thread::sleep(A_WHILE * 2);
        stage.saves(&tabs)
    };
});

stories!(#[ignore = "run by `cargo xtask test-sharing`"] {
    memory_that_renews_in_good_time: SHORT, FINE, |stage| works_until(stage, "memory&renew=0.6", 1.3);
    memory_that_renews_at_each_load: LONG, FINE, |stage| {
        let tab = stage.open("memory&at-load");
        tab.act("go", &stage.address("memory&at-load"));
        has_started(tab);
        stage.all_work(&[tab])
    };
    storage_that_renews_late: ROOMY, FINE, |stage| works_until(stage, "at-load&renew=0.95", 1.2);
    memory_that_renews_late: ROOMY, FINE, |stage| works_until(stage, "memory&at-load&renew=0.95", 1.2);
    memory_that_renews_late_with_the_token_in_the_body: ROOMY, FINE, |stage| {
        works_until(stage, "memory&v1&at-load&renew=0.95", 1.2)
    };
    memory_that_renews_when_the_user_is_back: SHORT, FINE, |stage| {
        let tab = stage.open("memory&on-activity");
        stage.until_refreshed(0.92);
        stage.all_work(&[tab])
    };
    memory_and_a_refresh_by_hand: LONG, FINE, |stage| refreshed_under(stage, "memory");
    request_objects_and_a_refresh_by_hand: LONG, FINE, |stage| refreshed_under(stage, "memory&request");
    memory_that_is_written_back_at_each_call: LONG, FINE, |stage| refreshed_under(stage, "memory&writes-back");
    memory_alone_with_the_key_erased: LONG, FINE, |stage| refreshed_under(stage, "memory&erases");
    a_forgotten_tab_takes_no_other_with_it: LONG, &[false, true], |stage| {
        let tabs = [stage.open("memory"), stage.open("memory")];
        tabs[1].run("editor.renew()");
        let saved = stage.saves(&tabs);
        std::thread::sleep(A_WHILE * 2);
        vec![saved[0], stage.all_work(&tabs)[1]]
    };
    back_after_roomkeys_own_refresh: SHORT, FINE, |stage| {
        let tab = stage.open("");
        stage.until(0.5);
        away_and_back(stage, tab, || stage.until_refreshed(0.65));
        stage.all_work(&[tab])
    };
    the_machine_wakes_just_before_the_token_ends: SHORT, BOTH_FINE, |stage| {
        let tabs = [stage.open("memory&storage-events&renew=0.6"), stage.open("")];
        stage.sleep_until(0.92);
        stage.until(1.1);
        stage.all_work(&tabs)
    };
    a_form_is_posted_once: SHORT, BOTH_FINE, |stage| {
        let tab = stage.open("");
        stage.until(0.55);
        tab.run("document.body.dataset.state = ''; void setTimeout(() => document.forms[0].submit())");
        wait_until("the next page", || tab.look("document.body.dataset.state") == "in");
        std::thread::sleep(A_WHILE * 3);
        let requests = stage.desk.server.requests();
        let posts = requests.iter().filter(|it| it.body.starts_with(b"work="));
        vec![posts.count() == 1, stage.all_work(&[tab])[0]]
    };
    a_frozen_tab_calls_as_it_resumes: LONG, FINE, |stage| {
        let tab = stage.open("on-resume");
        stage.freeze(tab, 0.0, || stage.roomkey(&["refresh"]));
        stage.all_work(&[tab])
    };
    a_tab_is_frozen_past_the_tokens_life: SHORT, &[false], |stage| {
        let tab = stage.open("memory&on-resume");
        stage.freeze(tab, 1.1, || ());
        stage.all_work(&[tab])
    };
    an_app_that_never_renews: SHORT, &[false], |stage| works_until(stage, "memory", 1.1);
    only_a_page_with_no_script_is_open: SHORT, &[false], |stage| {
        stage.browser.open(&format!("{}/blank", stage.desk.server.url()));
        stage.until(1.1);
        stage.all_work(&[stage.open("")])
    };
    an_idle_page_signs_out: LONG, &[false], |stage| {
        let tab = stage.open("memory");
        tab.run("editor.signOut(true)");
        stage.saves(&[tab])
    };
    sharing_stops_past_half_of_the_tokens_life: SHORT, FINE, |stage| {
        let tab = stage.open("memory");
        stage.until(0.55);
        if stage.has_roomkey {
            stage.desk.stop_sharing();
        }
        stage.until(0.8);
        stage.saves(&[tab])
    };
    a_page_opens_just_after_a_refresh: LONG, FINE, |stage| {
        stage.roomkey(&["refresh"]);
        stage.all_work(&[stage.open("memory&v1")])
    };
    a_page_opens_while_roomkey_is_paused: LONG, FINE, |stage| {
        stage.roomkey(&["refresh"]);
        stage.roomkey(&["pause"]);
        stage.saves(&[stage.open("memory")])
    };
    roomkey_quits_after_a_refresh: LONG, FINE, |stage| {
        let tab = stage.open("memory");
        stage.roomkey(&["refresh"]);
        stage.roomkey(&["quit"]);
        stage.saves(&[tab])
    };
    roomkey_quits_during_a_refresh: LONG, FINE, |stage| {
        let (tab, desk) = (stage.open("memory"), stage.desk);
        desk.server.fail(Endpoint::Refresh, Fault::DelayReply(A_WHILE));
        std::thread::scope(|scope| {
            scope.spawn(|| stage.has_roomkey.then(|| desk.home.run(&["--no-start", "refresh"])));
            stage.until_refreshed(0.0);
            stage.roomkey(&["quit"]);
        });
        stage.saves(&[tab])
    };
    the_storage_is_full: LONG, FINE, |stage| {
        let tab = stage.open("");
        tab.run("for (let size = 1 << 23, key = 0; size; ) try { localStorage.setItem(key++, 'x'.repeat(size)) } catch { size >>= 1 }");
        stage.desk.server.switch(|it| it.token_form = roomkey_simulator::TokenForm::Padded(3000));
        stage.roomkey(&["refresh"]);
        stage.all_work(&[tab])
    };
    a_frame_of_the_same_origin_calls: LONG, FINE, |stage| {
        let tab = stage.open("");
        let src = stage.address("memory");
        tab.run(&format!("void document.body.append(Object.assign(document.createElement('iframe'), {{ src: {src:?} }}))"));
        wait_until("the frame", || tab.look("frames[0].document.body.dataset.state") == "in");
        stage.roomkey(&["refresh"]);
        vec![tab.run("frames[0].editor.save()") == true]
    };
    a_frame_with_no_address_calls: LONG, FINE, |stage| {
        let tab = stage.open("");
        tab.run("kept = JSON.parse(localStorage.authToken); new Promise((onload) => document.body.append(Object.assign(document.createElement('iframe'), { srcdoc: 'x', onload }))).then(() => 0)");
        stage.roomkey(&["refresh"]);
        vec![tab.run("frames[0].fetch('/simulator/echo', { headers: { 'X-Authorization': kept } }).then((it) => it.ok)") == true]
    };
});

fn works_until(stage: &Stage, habits: &str, share: f64) -> Vec<bool> {
    let tab = stage.open(habits);
    stage.until(share);
    stage.all_work(&[tab])
}

fn refreshed_under(stage: &Stage, habits: &str) -> Vec<bool> {
    let tab = stage.open(habits);
    for _ in 0..2 {
        stage.roomkey(&["refresh"]);
        stage.saves(&[tab]);
    }
    stage.all_work(&[tab])
}

/// The page saves as soon as it is shown again.
fn away_and_back(stage: &Stage, tab: Tab, meanwhile: impl FnOnce()) {
    let elsewhere = stage.desk.server.url().replace("127.0.0.1", "localhost");
    tab.act("go", &format!("{elsewhere}/blank"));
    meanwhile();
    tab.run("void setTimeout(() => history.back())");
    has_started(tab);
}
