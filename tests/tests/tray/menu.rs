use anyhow::Result;
use roomkey_protocol::internal::{Command, ProfileEdit, State};
use roomkey_simulator::{API_KEY, User};
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::wait_until;

use crate::app::{App, LONG};

#[test]
fn the_tray_and_the_command_line_show_each_others_changes() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    let tray = app.tray()?;
    tray.wait_for_label("developer on 127.0.0.1")?;

    tray.click("Pause")?;
    wait_until("the command line to see the pause", || {
        app.home.run(&["status", "--json"]).json()["profiles"][0]["state"] == "paused"
    });
    tray.click("Resume")?;
    app.reaches(State::Active);

    app.home.run(&["logout"]).succeeds();
    tray.wait_for_label("Signed out")?;
    tray.click("Sign in")?;
    app.wait_for_page()?;
    app.desktop.type_text(API_KEY)?;
    app.desktop.press("Return")?;
    app.reaches(State::Active);
    assert_eq!(app.call_with(&app.home.token())?, 200);
    Ok(())
}

#[test]
fn the_tray_copies_under_the_guard_and_lifts_it_for_fifteen_minutes() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    let (tray, name) = (app.tray()?, app.reaches(State::Active).profile.name);
    let set = [
        "profile",
        "set",
        &name,
        "--guard",
        "on",
        "--production",
        "on",
    ];
    app.home.run(&set).succeeds();
    tray.wait_for_label("(PRODUCTION, guarded)")?;
    app.home.run(&["copy"]).exits(1).says("roomkey.guard");
    assert_eq!(app.desktop.clipboard(), None);
    tray.click("Copy token")?;
    let token = app.copied_token();

    tray.click("Allow changes for 15 minutes")?;
    tray.wait_for_label("Changes are allowed until")?;
    assert_eq!(app.home.token(), token);
    let until = app.reaches(State::Active).changes_allowed_until.unwrap();
    assert_eq!((until - roomkey_protocol::internal::now()) / 60_000, 14);
    tray.click("Block changes now")?;
    tray.wait_for_label("Only reads pass")?;
    app.home.run(&["token"]).exits(1);
    app.home
        .run(&["log"])
        .prints("Copy token")
        .prints("the tray");

    // The window is closed, so the question must open it.
    let mut asking = app
        .desktop
        .spawn(&mut app.home.roomkey(&["allow-changes"]))?;
    app.wait_for_page()?;
    wait_until("Enter to choose Cancel", || {
        app.desktop.press("Return").is_ok() && !asking.is_running()
    });
    assert!(asking.output().contains("The user said no"));
    Ok(())
}

#[test]
fn refresh_now_asks_first_only_while_a_token_is_promised() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    let tray = app.tray()?;
    tray.click("Refresh now")?;
    wait_until("a refresh", || app.server.counters().refreshes == 1);
    assert_eq!(app.web_processes(), 0);

    let token = app.home.token();
    tray.click("Refresh now…")?;
    app.wait_for_page()?;
    assert!(app.server.is_live(&token));
    Ok(())
}

#[test]
fn each_profile_copies_its_own_token_and_can_become_the_default() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    app.server.add_user(User::new("operator"));
    app.home
        .login("prod", &app.server.url(), "operator", API_KEY);
    app.home.ask(Command::EditProfile {
        profile: "prod".into(),
        edit: Box::new(ProfileEdit {
            production: Some(true),
            ..ProfileEdit::default()
        }),
    })?;

    let tray = app.tray()?;
    tray.click_in(&["prod (PRODUCTION)", "Copy token"])?;
    assert_eq!(app.copied_token(), app.server.tokens()[1]);
    let receipt = app.desktop.wait_for_notification("good until")?;
    assert_eq!(receipt.title, "prod (PRODUCTION): token copied");

    tray.click_in(&["prod", "Use as default"])?;
    tray.wait_for_label("operator on")?;
    assert_eq!(app.home.token(), app.server.tokens()[1]);
    Ok(())
}

#[test]
fn names_that_look_like_markup_stay_text_in_menu_tooltip_and_notifications() -> Result<()> {
    const NAME: &str = "R&D <b>ops</b>";
    const ESCAPED: &str = "R&amp;D &lt;b&gt;ops&lt;/b&gt;";
    let mut app = App::prepare(Parts::ALL, LONG)?;
    app.start(&["--hidden"])?;
    app.server.add_user(User::new("bot_runner&co"));
    app.home
        .login(NAME, &app.server.url(), "bot_runner&co", API_KEY);
    app.sign_in("other");

    let tray = app.tray()?;
    tray.wait_for_label("other")?;
    assert_eq!(tray.labels()?[0], NAME);
    tray.wait_for_label("bot_runner&co on")?;
    assert!(tray.tooltip()?.contains(ESCAPED));

    app.server
        .edit_user("bot_runner&co", |user| user.roles.push(NAME.into()));
    tray.click("Refresh now")?;
    let news = app.desktop.wait_for_notification(NAME)?;
    // The specification makes a title plain text, and lets a body hold markup.
    assert!(news.title.starts_with(NAME), "{news:?}");
    assert!(!news.body.contains(['<', '>']), "{news:?}");
    Ok(())
}
