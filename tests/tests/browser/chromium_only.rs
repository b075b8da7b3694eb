//! Firefox's driver cannot open an extension's own pages, or a private window.

use std::os::unix::fs::PermissionsExt;

use roomkey_simulator::{Renewal, USER};
use roomkey_tests::browser::{Browser, Tab};
use roomkey_tests::programs::{wait_for, wait_until};
use serde_json::{Value, json};

use crate::rig::*;
use crate::stage::has_started;

fn popup_of(browser: &Browser) -> Tab<'_> {
    let id = browser.extension_id();
    browser.open(&format!("chrome-extension://{id}/popup.html"))
}

fn shows(tab: Tab, words: &str) {
    wait_until(words, || {
        (tab.look("document.body.innerText").as_str()).is_some_and(|it| it.contains(words))
    })
}

#[test]
fn the_extension_loads_with_no_warning() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let extensions = browser.open("chrome://extensions");
    extensions.run("chrome.developerPrivate.updateProfileConfiguration({ inDeveloperMode: true })");
    let id = browser.extension_id();
    extensions.run(&format!("chrome.developerPrivate.reload({id:?})"));
    let info = wait_for("the extension to be back", || {
        let info = extensions.look(&format!("chrome.developerPrivate.getExtensionInfo({id:?})"));
        (info["state"] == "ENABLED").then_some(info)
    });
    for list in [
        "installWarnings",
        "manifestErrors",
        "runtimeErrors",
        "runtimeWarnings",
    ] {
        assert_eq!(info[list], json!([]), "{list}");
    }
}

#[test]
fn the_popup_is_not_green_over_a_login_form_even_with_another_tab_frozen() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let (frozen, popup) = (desk.share(&browser), popup_of(&browser));
    let editor = browser.open(&format!("{}/editor?memory", desk.server.url()));
    assert!(has_started(editor));
    let tone_is = |tone: &str| {
        wait_until(tone, || {
            popup.look("document.querySelector('li').dataset.tone") == tone
        })
    };
    tone_is("good");
    frozen.act("freeze", "");
    editor.run("editor.signOut(false)");
    shows(popup, "still works for scripts");
    tone_is("warn");

    editor.act("go", &format!("{}/blank", desk.server.url()));
    desk.server.end_sessions(USER);
    desk.home.run(&["refresh"]).exits(4);
    shows(popup, "Sign in to Control Room here");
    tone_is("warn");
}

#[test]
fn a_host_that_fails_is_named_in_the_browsers_words_and_started_less_and_less_often() {
    let desk = Desk::new(LONG, Renewal::Never);
    let (host, starts) = (
        desk.user_folder().join("host"),
        desk.user_folder().join("starts"),
    );
    std::fs::write(
        &host,
        format!("#!/bin/sh\ndate +%s.%N >> '{}'\n", starts.display()),
    )
    .unwrap();
    std::fs::set_permissions(&host, PermissionsExt::from_mode(0o755)).unwrap();
    let file = ".config/chromium/NativeMessagingHosts/dev.roomkey.host.json";
    let file = desk.user_folder().join(file);
    let mut manifest: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    manifest["path"] = json!(host);
    std::fs::write(&file, manifest.to_string()).unwrap();

    let browser = desk.browser();
    let popup = popup_of(&browser);
    shows(popup, "The browser says:");
    let times: Vec<f64> = wait_for("four starts", || {
        let lines = std::fs::read_to_string(&starts).ok()?;
        let times: Vec<f64> = lines.lines().flat_map(str::parse).collect();
        (times.len() >= 4).then_some(times)
    });
    assert!(times[3] - times[2] > 3.9, "{times:?}");
    std::fs::remove_file(file).unwrap();
    shows(popup_of(&browser), "messaging host not found");
}

#[test]
fn the_popup_shows_the_state_and_never_a_token() {
    let desk = Desk::new(LONG, Renewal::Never);
    let browser = desk.browser();
    let popup = popup_of(&browser);
    let shows = |words| shows(popup, words);
    shows("Roomkey is not running");
    let token = desk.agrees_with(desk.share(&browser));
    shows("The page renews the token");
    popup.run("document.querySelector('li button').click()");
    shows("Copying needs the tray app");
    assert!(
        !popup
            .run("document.documentElement.outerHTML")
            .to_string()
            .contains(&token)
    );
    assert_eq!(
        popup.run("[localStorage.length, typeof chrome.storage].join()"),
        "0,undefined"
    );
}

#[test]
fn a_private_window_gets_nothing_and_gives_nothing() {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.server
        .edit_user(USER, |user| user.multi_session = true);
    let browser = desk.browser();
    let own = desk.share(&browser);
    let (earlier, live) = (desk.agrees_with(own), renew(own));
    let private = browser.open_private(&format!("{}/blank", desk.server.url()));
    for token in [earlier, desk.server.browser_sign_in(USER)] {
        private.run(&format!(
            "localStorage.authToken = JSON.stringify({token:?})"
        ));
        std::thread::sleep(A_WHILE);
        assert_eq!(
            (token_in(private), desk.home.token()),
            (Some(token), live.clone())
        );
    }
}
