use roomkey_simulator::USER;
use roomkey_tests::tmux::Terminal;

use super::*;

#[test]
fn an_alias_names_the_real_address_and_its_token_is_not_taken_unasked() {
    let laptop = Laptop::with_tray();
    let alias = laptop.account("dev", Switches::default());
    let real = with_web_app(&laptop, "real", |it| it.decoy = true);
    let url = real.server.url();
    let command = format!("`roomkey login --web --url {url} --profile dev`");
    alias
        .server
        .fail(Endpoint::Any, Fault::Redirect(url.clone()));
    let is_offered = || {
        let pages = real.server.requests_to(Endpoint::Page).len();
        on_page(&alias, &[], "", || {
            wait_for_pages(&real, pages + 1);
            is_gone(&laptop);
        })
        .exits(3)
        .says(&command);
        assert!(laptop.home.snapshot().profiles.is_empty());
    };
    // The real page hurries on to its provider, and nobody has to sign in there first.
    is_offered();

    let token = real.server.browser_sign_in(USER);
    let page = format!("<script>localStorage.authToken = '{token}'</script>");
    real.server.fail_once(Endpoint::Page, html(&page));
    is_offered();
    for server in [&alias.server, &real.server] {
        assert!(!format!("{:?}", server.requests()).contains(&token));
    }
    assert!(real.server.is_live(&token));

    signs_in(&real);
}

#[test]
fn on_a_terminal_the_other_address_is_used_only_after_a_yes() {
    let laptop = Laptop::with_tray();
    let alias = laptop.account("alias", Switches::default());
    let real = with_web_app(&laptop, "dev", |_| {});
    let url = real.server.url();
    alias
        .server
        .fail(Endpoint::Page, Fault::Redirect(url.clone()));
    let login = format!("roomkey login --web --url {}", alias.server.url());
    let question = format!("Sign in at {url} instead?");

    let terminal = Terminal::bash(&laptop.home);
    terminal.run(&login).expect(&question).enter("");
    terminal.expect(&format!("--url {url}")).expect("exit=3");
    assert!(laptop.home.snapshot().profiles.is_empty());

    let terminal = Terminal::bash(&laptop.home);
    terminal.run(&login).expect(&question).enter("y");
    pass_provider(&laptop);
    terminal
        .expect(&format!("Signed in to {url}"))
        .expect("exit=0");
}

#[test]
fn a_provider_that_never_answers_roomkeys_question_holds_up_no_sign_in() {
    let laptop = Laptop::with_tray();
    let dev = with_web_app(&laptop, "dev", |it| it.decoy = true);
    let provider = other_site();
    provider.fail(Endpoint::SignInType, Fault::Hang);
    let page = format!("<script>location.assign('{}')</script>", dev.server.url());
    provider.fail(Endpoint::Page, html(&page));
    dev.server
        .fail_once(Endpoint::Page, Fault::Redirect(provider.url()));
    let began = std::time::Instant::now();
    signs_in(&dev);
    assert!(began.elapsed() < Duration::from_secs(29));
    assert_eq!(provider.requests_to(Endpoint::SignInType).len(), 1);
}
