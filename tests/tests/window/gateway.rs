use std::net::TcpListener;

use roomkey_simulator::SAMPLE_PATH;
use roomkey_tests::http;

use crate::app::App;

fn call(url: &str, key: &str) -> u16 {
    http::status(url, &format!("{SAMPLE_PATH}?private=query"), key).unwrap()
}

#[test]
fn the_gateway_is_turned_on_used_rekeyed_and_moved_from_the_window() {
    let app = App::signed_in();
    let page = &app.page;

    page.click("Gateway");
    page.click("Turn on the gateway");
    page.shows("Waiting for the first call");
    let url = app.copied(|page| page.click("Copy address"));
    assert_eq!(page.text("#gateway-url"), url);
    let key = app.copied(|page| page.click("Copy key"));
    let postman = app.copied(|page| page.click("Copy Postman environment"));
    assert!(
        postman.contains(&url) && postman.contains(&key),
        "{postman}"
    );

    assert_eq!(call(&url, &key), 200);
    page.shows_in("#calls", &format!("POST {SAMPLE_PATH} 200"));
    app.assert_accessible();

    page.click("Replace…");
    page.click("Replace key");
    page.shows_in("#toast", "new key");
    let new_key = app.copied(|page| page.click("Copy key"));
    assert_eq!([call(&url, &key), call(&url, &new_key)], [401, 200]);

    page.click("Run the gateway");
    page.shows("Turn on the gateway");
    let _squatter = TcpListener::bind(url.trim_start_matches("http://")).unwrap();
    page.click("Turn on the gateway");
    page.shows_in(".notice[role=alert]", url.rsplit(':').next().unwrap());
    page.click("Move to a free port");
    let moved = page.text("#gateway-url");
    assert_ne!(moved, url);
    page.shows("clients may have sent it their keys");
    app.assert_accessible();
    page.click("Replace the key…");
    page.click("Replace key");
    page.lacks(".notice");
    let moved_key = app.copied(|page| page.click("Copy key"));
    assert_eq!(call(&moved, &moved_key), 200);

    app.assert_page_got_no_secret(&[&key, &new_key, &moved_key, "private=query"]);
}
