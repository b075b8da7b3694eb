use roomkey_simulator::{Certificate, USER};
use serde_json::{Value, json};

use super::*;

/// Sends the page on to a provider whose front page runs `script`.
fn provider_running(dev: &Account, script: &str) -> Simulator {
    let provider = other_site();
    let page = format!(
        "<script type=module>
           const report = (it) => fetch('/simulator/echo', {{ method: 'POST', body: JSON.stringify(it) }});
           const pause = (time) => new Promise((done) => setTimeout(done, time));
           {script}
         </script>"
    );
    provider.fail(Endpoint::Page, html(&page));
    dev.server
        .fail_once(Endpoint::Page, Fault::Redirect(provider.url()));
    provider
}

fn report_of(site: &Simulator) -> Value {
    wait_until("a report", || !site.requests_to(Endpoint::Echo).is_empty());
    site.requests_to(Endpoint::Echo)[0].json()
}

#[test]
fn a_pop_up_that_opens_with_no_click_is_confined_talks_to_its_opener_and_closes_itself() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |_| {});
    let second_factor = other_site();
    let page = "<title>forged</title><input autofocus><script type=module>
        for (const address of ['tauri://localhost/', 'file:///etc/passwd']) {
          try { location.assign(address) } catch {}
          await new Promise((done) => setTimeout(done, 300));
        }
        const call = (async () => __TAURI_INTERNALS__.invoke('plugin:app|version'))();
        opener.postMessage(await call.then(() => 'done', () => 'refused'), '*');
        onkeydown = () => close();
      </script>";
    second_factor.fail(Endpoint::Page, html(page));
    let script = format!(
        "await fetch('/v1/authentication/type');
         await pause(1500);
         onmessage = (event) => report({{ call: event.data, from_it: event.source === popUp }});
         const popUp = open('{}', 'factor', 'width=500,height=400');
         while (!popUp.closed) await pause(100);
         location.assign('{}');",
        second_factor.url(),
        dev.server.url()
    );
    let provider = provider_running(&dev, &script);
    on_page(&dev, &[], "", || {
        let said = report_of(&provider);
        assert_eq!(said, json!({"call": "refused", "from_it": true}));
        let title = title_on(&second_factor);
        laptop.desktop.submit_form_on(&title).unwrap();
        pass_provider(&laptop);
    })
    .succeeds()
    .says(USER);
}

#[test]
fn a_sign_in_that_ends_in_a_pop_up_yields_its_token_and_the_pop_up_ends_with_the_page() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |_| {});
    let token = dev.server.browser_sign_in(USER);
    let script = format!("setTimeout(() => open('{}'), 100)", dev.server.url());
    let _provider = provider_running(&dev, &script);
    let page = format!("<script>localStorage.authToken = '{token}'</script>");
    dev.server.fail(Endpoint::Page, html(&page));
    on_page(&dev, &[], "", || {
        wait_until("the token to be taken over", || !dev.server.is_live(&token));
    })
    .succeeds();
}

#[test]
fn a_page_gets_four_pop_ups_at_a_time_and_none_off_the_web() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |_| {});
    let script = "const offTheWeb = open('tauri://localhost/') !== null;
        const opened = Array.from({ length: 7 }, () => open('about:blank')).filter(Boolean);
        opened[0]?.close();
        await pause(2000);
        report({ offTheWeb, opened: opened.length, another: open('about:blank') !== null });";
    let provider = provider_running(&dev, script);
    on_page(&dev, &[], "", || {
        let expected = json!({"offTheWeb": false, "opened": 4, "another": true});
        assert_eq!(report_of(&provider), expected);
        laptop.desktop.wait_for_window("No address").unwrap();
        close(&laptop, &title_on(&provider));
    })
    .exits(4);
    assert_eq!(laptop.desktop.window("No address"), None);
}

#[test]
fn a_pop_up_claims_no_host_while_its_opener_can_write_in_it() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |_| {});
    let provider = provider_running(&dev, &format!("open('{}')", dev.server.url()));
    dev.server.fail(Endpoint::Page, Fault::Hang);
    on_page(&dev, &[], "", || {
        laptop
            .desktop
            .wait_for_window("No address.*loading")
            .unwrap();
        assert_eq!(laptop.desktop.window(&title_on(&dev.server)), None);
        close(&laptop, &title_on(&provider));
    })
    .exits(4);
}

#[test]
fn an_untrusted_certificate_in_a_pop_up_ends_the_sign_in() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |_| {});
    let untrusted = Simulator::start_tls(Switches::default(), &Certificate::self_signed()).unwrap();
    let provider = provider_running(&dev, &format!("open('{}')", untrusted.url()));
    on_page(&dev, &[], "", || {
        wait_until("the provider", || {
            !provider.requests_to(Endpoint::Page).is_empty()
        });
        is_gone(&laptop);
    })
    .exits(3)
    .says("does not trust");
    assert_eq!(untrusted.counters().requests, 0);
}
