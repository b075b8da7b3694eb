use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use roomkey_protocol::internal::{Code, Command, Owner};
use roomkey_tests::desktop::Parts;
use roomkey_tests::programs::{poll, program, wait_until};
use roomkey_tests::webdriver::Page;

use crate::app::{App, LONG, WINDOW};

fn set_shortcut(app: &App, keys: Option<&str>) -> Result<()> {
    app.change_settings(|settings| settings.copy_shortcut = keys.map(String::from))
}

/// The keys are grabbed a moment after the setting changes, so early presses are lost.
fn press_until_copied(app: &App, keys: &str) -> Result<()> {
    app.desktop.set_clipboard("nothing yet")?;
    wait_until("the shortcut to copy", || {
        app.desktop.press(keys).unwrap();
        let copied = || app.desktop.clipboard().filter(|it| app.server.is_live(it));
        poll(Duration::from_secs(1), copied).is_some()
    });
    Ok(())
}

#[test]
fn the_shortcut_copies_the_token_and_follows_its_setting() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    set_shortcut(&app, Some("Ctrl+Alt+K"))?;
    press_until_copied(&app, "ctrl+alt+k")?;
    app.desktop.wait_for_notification("good until")?;

    // A second Roomkey on the same screen cannot have the keys, until the first lets go of them.
    let other = app.desktop.scratch_home();
    other.run(&["status"]).succeeds();
    let try_other = |keys: &str| -> Result<()> {
        let mut settings = other.snapshot().settings;
        settings.copy_shortcut = Some(keys.into());
        other.ask(Command::SetSettings { settings })?;
        Ok(())
    };
    let taken = || format!("{:?}", other.snapshot().conditions).contains("is taken");
    try_other("Ctrl+Alt+K")?;
    wait_until("the clash to be reported", taken);

    set_shortcut(&app, Some("Ctrl+Shift+F9"))?;
    press_until_copied(&app, "ctrl+shift+F9")?;
    try_other("Alt+Ctrl+K")?;
    wait_until("the old keys to be free", || !taken());
    Ok(())
}

#[test]
fn a_shortcut_that_cannot_work_is_explained_until_it_is_removed() -> Result<()> {
    let app = App::signed_in(Parts::ALL, LONG)?;
    for (keys, why) in [
        ("Ctrl+Banana", "is not a combination of keys"),
        ("Shift+T", "would get in the way of typing"),
    ] {
        set_shortcut(&app, Some(keys))?;
        app.wait_for_condition(Code::Shortcut, why);
    }
    set_shortcut(&app, None)?;
    app.wait_for_no_condition(Code::Shortcut);
    Ok(())
}

#[test]
fn start_at_login_works_from_a_folder_with_an_awkward_name() -> Result<()> {
    let app = App::prepare(Parts::ALL, LONG)?;
    let folder = app.desktop.home().join(r#"my "apps" $HOME \ & co"#);
    std::fs::create_dir(&folder)?;
    let installed = folder.join("roomkey-tray");
    // Copied by another process: a file we had open for writing could be busy when it is run.
    let [from, to] = [program("roomkey-tray"), installed.clone()].map(|path| text(&path));
    app.desktop.run("cp", &[&from, &to])?;

    let entry = app.desktop.home().join(".config/autostart/Roomkey.desktop");
    let set = |on: bool| {
        let page = Page::open_program(&app.desktop, &app.home, &installed, &[]);
        page.click("Settings");
        page.click("Start at login");
        wait_until("the entry to change", || entry.exists() == on);
        app.home.stop_keeper();
    };
    set(true);

    let mut login = app.home.command("gio");
    let _login = app
        .desktop
        .spawn(app.desktop.apply(&mut login).arg("launch").arg(&entry))?;
    wait_until("the app to start", || app.home.has_keeper());
    assert_eq!(app.home.snapshot().owner, Owner::Tray);
    app.tray()?.wait_for_label("Not signed in")?;
    assert_eq!(app.desktop.window(WINDOW), None);
    app.home.stop_keeper();

    set(false);
    Ok(())
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
