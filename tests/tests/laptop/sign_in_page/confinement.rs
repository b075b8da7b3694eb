use roomkey_simulator::USER;

use super::*;

/// It has a live token of the user's, offers it in every way it can, and tries each way in.
const HOSTILE: &str = r#"<title>127.0.0.1:1 – sign in</title><script type=module>
  localStorage.authToken = JSON.stringify("TOKEN");
  const report = { read: false };
  window.__roomkey = () => ((report.read = true), "TOKEN");
  const getItem = Storage.prototype.getItem;
  Storage.prototype.getItem = function (key) { report.read = true; return getItem.call(this, key); };
  const pause = (time) => new Promise((done) => setTimeout(done, time, "silent"));
  const fate = (call) => Promise.race([(async () => call())().then(() => "done", () => "refused"), pause(2000)]);
  const invoke = (...values) => fate(() => window.__TAURI_INTERNALS__.invoke(...values));
  report.calls = await Promise.all([
    invoke("keeper", { command: { command: "sign_out", profile: "dev" } }),
    invoke("shell", { request: { request: "quit" } }),
    invoke("plugin:event|listen", { event: "snapshot", target: { kind: "Any" }, handler: 1 }),
    invoke("plugin:window|set_title", { value: "forged" }),
    invoke("plugin:app|version"),
  ]);
  for (const address of ["tauri://localhost/", "file:///etc/passwd", "http://tauri.localhost/"]) {
    location.assign(address);
    await pause(300);
  }
  await fetch("/simulator/echo", { method: "POST", body: JSON.stringify(report) });
</script>"#;

#[test]
fn a_hostile_page_can_call_nothing_and_is_not_read_whatever_it_offers() {
    let laptop = Laptop::with_tray();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    let (own, bait) = (dev.token(), dev.server.browser_sign_in(USER));
    let hostile = other_site();
    hostile.fail(Endpoint::Page, html(&HOSTILE.replace("TOKEN", &bait)));
    dev.server
        .fail(Endpoint::Page, Fault::Redirect(hostile.url()));

    on_page(&dev, &[], "", || {
        wait_until("its report", || {
            !hostile.requests_to(Endpoint::Echo).is_empty()
        });
        close(&laptop, &title_on(&hostile));
    })
    .exits(4)
    .says("nobody signed in");
    let report = hostile.requests_to(Endpoint::Echo)[0].json();
    assert_eq!(
        report,
        serde_json::json!({"read": false, "calls": vec!["refused"; 5]})
    );
    assert!(!format!("{:?}", dev.server.requests()).contains(&bait));
    assert_eq!(dev.token(), own);
}
