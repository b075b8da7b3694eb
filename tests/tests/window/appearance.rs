//! Every page in both themes, at the smallest size the window can have.

use roomkey_protocol::internal::{Command, Settings, Theme};
use roomkey_simulator::User;
use roomkey_tests::webdriver::key;

use crate::app::App;

/// The clicks that lead to each page from the one before, and words that show it has loaded.
const TOUR: &[(&[&str], &str)] = &[
    (&["dev", "Session", "Token claims"], "AutomationAnywhere"),
    (&["Copy in another form"], "Copy as curl"),
    (&["Access"], "confirmed"),
    (&["Can I…?", "Export bots"], "Missing"),
    (&["Compare"], "difference"),
    (&["Gateway"], "never go stale"),
    (&["Profile", "Manual proxy"], "Proxy password"),
    (&["Guard", "Log"], "The guard was turned on"),
    (&["Allow changes for 15 minutes"], "Block changes now"),
    (
        &["a-profile-with-a-long-name", "Gateway"],
        "Waiting for the first call",
    ),
    (&["Add profile", "Proxy and certificate"], "CA file"),
    (&["Settings", "Run checks"], "Copy report"),
    (&["dev", "Sign out"], "Sign out of dev?"),
];

fn check(app: &App, place: &str) {
    app.assert_accessible();
    let overflow = "return [...document.querySelectorAll('html, main, header, .scroller')]
        .some((it) => it.scrollWidth > it.clientWidth)";
    assert_eq!(app.page.run(overflow), false, "{place} is too wide");
    assert_eq!(app.page.run(BROKEN_WORDS), serde_json::json!([]), "{place}");
}

/// The words of ordinary length that start on one line and end on the next.
const BROKEN_WORDS: &str = r"
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), broken = [];
    while (texts.nextNode()) {
        for (const word of texts.currentNode.data.matchAll(/\b[a-z]{2,16}\b/gi)) {
            const range = new Range();
            range.setStart(texts.currentNode, word.index);
            range.setEnd(texts.currentNode, word.index + word[0].length);
            const lines = [...range.getClientRects()].filter((it) => it.width > 0);
            if (new Set(lines.map((it) => it.top)).size > 1) broken.push(word[0]);
        }
    }
    return broken;";

fn every_page_passes_axe_and_fits(theme: Theme, background: &str) {
    let app = App::first_run();
    let page = &app.page;
    let settings = Settings {
        theme,
        ..Settings::default()
    };
    app.home.ask(Command::SetSettings { settings }).unwrap();
    page.wait_until(&format!(
        "return getComputedStyle(document.body).backgroundColor === '{background}'"
    ));
    page.resize(&app.desktop, 600, 480);
    page.run("window.violations = []; addEventListener('securitypolicyviolation', (it) => violations.push(it.effectiveDirective))");
    check(&app, "the first run");

    let mut operator = User::new("an.operator.with.a.long.name@subsidiary.example.test");
    operator.grant(
        "automatorai",
        "accessGenerativeRecorderGenAiVisionBasedFallback",
    );
    let long = "a-profile-with-a-long-name";
    app.server.add_user(operator.clone());
    app.log_in("dev", roomkey_simulator::USER);
    app.log_in(long, &operator.name);
    app.home.run(&["gateway", "--profile", long]).succeeds();
    page.click(long);
    page.click("Profile");
    page.click("Production");
    page.click("Not now");

    for (clicks, words) in TOUR {
        clicks.iter().for_each(|words| page.click(words));
        page.shows(words);
        check(&app, words);
    }
    page.press(&[key::ESCAPE]);
    page.lacks("dialog");
    assert_eq!(page.run("return violations"), serde_json::json!([]));

    // The audit must be able to fail, on colour above all.
    page.run("document.querySelector('h1').style.color = 'var(--line)'");
    let findings = page.accessibility_findings().concat();
    assert!(findings.contains("color-contrast"), "{findings}");
}

#[test]
fn every_light_page_passes_axe_and_fits() {
    every_page_passes_axe_and_fits(Theme::Light, "rgb(251, 251, 252)");
}

#[test]
fn every_dark_page_passes_axe_and_fits() {
    every_page_passes_axe_and_fits(Theme::Dark, "rgb(21, 22, 26)");
}
