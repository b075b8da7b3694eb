use roomkey_simulator::{Endpoint, Fault, Renewal, Simulator, Switches, USER, User};

use crate::rig::*;

fn serve(server: &Simulator, html: String) {
    let headers = vec![("content-type".into(), "text/html".into())];
    let body = html.into();
    server.fail(
        Endpoint::Page,
        Fault::Custom {
            status: 200,
            headers,
            body,
        },
    );
}

#[test]
fn another_origin_and_a_frame_of_one_get_nothing_and_give_nothing() {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.server
        .edit_user(USER, |user| user.multi_session = true);
    let browser = desk.browser();
    let own = desk.share(&browser);
    let earlier = desk.agrees_with(own);
    let live = renew(own);
    assert_eq!(desk.agrees_with(own), live);
    let bait = desk.server.browser_sign_in(USER);

    // On the same host, so the extension's script runs there too.
    let stranger = Simulator::start(Switches::default()).unwrap();
    serve(&stranger, "<script>onmessage = ({ data, source }) => { if (data) localStorage.authToken = data; source.postMessage(localStorage.authToken, '*') }</script>".into());
    let other_port = browser.open(&stranger.url());
    own.run(&format!("new Promise((onload) => document.body.append(Object.assign(document.createElement('iframe'), {{ src: {:?}, onload }}))).then(() => 0)", stranger.url()));
    let in_frame = |text: &str| {
        own.run(&format!("new Promise((done) => {{ onmessage = ({{ data }}) => done(data); frames[0].postMessage({text:?}, '*') }})"))
    };
    for token in [&earlier, &bait] {
        let stored = format!("{token:?}");
        in_frame(&stored);
        other_port.run(&format!("localStorage.authToken = {stored:?}"));
        std::thread::sleep(A_WHILE);
        assert_eq!(in_frame(""), stored);
        assert_eq!(token_in(other_port).as_ref(), Some(token));
        assert_eq!(desk.home.token(), live);
    }
    assert!(!format!("{:?}", desk.server.requests()).contains(&bait));
    for tab in [own, other_port] {
        assert_eq!(
            tab.run("typeof (globalThis.chrome ?? globalThis.browser)?.runtime"),
            "undefined"
        );
    }
}

#[test]
fn another_user_is_neither_followed_nor_given_a_token_until_the_user_says_so() {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.server.add_user(User::new("operator"));
    let browser = desk.browser();
    let tab = desk.share(&browser);
    let own = desk.agrees_with(tab);
    let theirs = desk.server.browser_sign_in("operator");
    tab.run(&format!(
        "localStorage.authToken = JSON.stringify({theirs:?})"
    ));
    std::thread::sleep(A_WHILE);
    assert_eq!(desk.home.token(), own);
    desk.home.run(&["refresh"]).succeeds();
    desk.home
        .run(&["doctor"])
        .succeeds()
        .prints("as another user");
    assert_eq!(token_in(tab).as_ref(), Some(&theirs));
    assert!(!format!("{:?}", desk.server.requests()).contains(&theirs));

    desk.home
        .run(&["login", "--browser"])
        .succeeds()
        .says("operator");
    assert_eq!(desk.agrees_with(tab), theirs);
}
