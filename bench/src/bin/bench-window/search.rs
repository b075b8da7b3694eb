//! A keystroke in the Access page's search, among few permissions and among many.

use anyhow::{Context, Result};
use roomkey_bench::{Report, Target, median};
use roomkey_simulator::{API_KEY, Permission, ServerAge, Simulator, Switches, User};
use roomkey_tests::desktop::Desktop;
use roomkey_tests::webdriver::Page;

const ROUNDS: usize = 5;
const KINDS: [&str; 5] = [
    "queue",
    "locker",
    "repositorymanager",
    "taskscheduling",
    "pool",
];
const ACTIONS: [&str; 5] = ["view", "create", "manage", "participate", "run"];

/// Types searches and deletes them again, a key at a time. A key is timed until the page is laid
/// out anew; the wait for the next frame, which would hide any difference, is left out.
const TYPIST: &str = r#"
const box = document.getElementById("search");
let [time, keys] = [0, 0];
for (const text of ["queue manage", "repositorymanager:run", "view 1001", "teleport"]) {
  for (let step = 1; step <= text.length * 2; step++, keys++) {
    await new Promise(requestAnimationFrame);
    const began = performance.now();
    box.value = text.slice(0, Math.min(step, text.length * 2 - step));
    box.dispatchEvent(new InputEvent("input", { bubbles: true }));
    for (let turn = 0; turn < 5; turn++) await null;
    const shown = document.getElementById("found").innerText;
    time += performance.now() - began;
    if (shown.includes(" of ") !== (box.value !== "")) throw new Error("the page is behind");
  }
}
return time / keys;
"#;

pub fn measure(report: &mut Report) -> Result<()> {
    let server = Simulator::start(Switches {
        age: ServerAge::V1Only,
        ..Switches::default()
    })?;
    let desktop = Desktop::start()?;
    let home = desktop.scratch_home();
    let page = Page::open(&desktop, &home, &[]);
    let profiles = [("few", 50, "50"), ("many", 5000, "5,000")];
    for (name, count, _) in profiles {
        let mut user = User::new(name);
        let permission = |at: usize| {
            Permission::new(KINDS[at % 5], ACTIONS[at / 5 % 5]).on(&(10_000 + at).to_string())
        };
        user.permissions = (0..count).map(permission).collect();
        server.add_user(user);
        home.login(name, &server.url(), name, API_KEY);
    }

    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        for ((name, _, count), times) in profiles.iter().zip(&mut times) {
            page.click(name);
            page.click("Access");
            page.shows_in("#found", &format!("{count} permissions"));
            times.push(page.run(TYPIST).as_f64().context("the page gave no time")?);
        }
    }
    let [few, many] = times.map(|times| median(&times));
    report.figure("A keystroke in the search, 50 permissions", few, "ms");
    report.figure("A keystroke in the search, 5,000 permissions", many, "ms");
    report.target(
        "A keystroke, 5,000 / 50",
        many / few,
        "×",
        Target::AtMost(2.0),
    );
    Ok(())
}
