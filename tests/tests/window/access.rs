use roomkey_simulator::{Permission, ServerAge, USER, User};

use crate::app::App;

const PERMISSIONS: &str = "ul[aria-label=Permissions]";

#[test]
fn permissions_are_explained_and_a_change_shows_what_was_gained_and_lost() {
    const ROLE: &str = "R&D <b>ops</b>";
    let app = App::signed_in();
    let page = &app.page;

    page.click("Access");
    page.shows_in("#roles", "AAE_Basic");
    page.shows_in("#licences", "Bot Creator");
    page.shows("confirmed");
    page.fill("search", "repositorymanager/run");
    page.shows_in("#found", "1 of ");
    let row = page.shows_in(PERMISSIONS, "repositorymanager:run");
    assert!(row.starts_with("Bots Run bots"), "{row}");
    page.fill("search", "teleport");
    page.shows("None of your permissions matches");

    app.server.edit_user(USER, |user| {
        user.roles.push(ROLE.into());
        user.grant("<i>teleport</i>", "beam");
        user.revoke("queue", "create");
    });
    page.click("Session");
    app.refresh();
    app.desktop.wait_for_notification("access changed").unwrap();
    app.desktop.click_notification().unwrap();
    page.fill("search", "teleport");
    page.shows_in(PERMISSIONS, "<i>teleport</i>:beam");
    page.shows_in("#roles", ROLE);
    page.shows_in("#last-change", "2 gained 1 lost");
    page.shows_in("#last-change", &format!("{ROLE} Gained"));
    page.shows_in("#last-change li:has([data-tone=error])", "queue:create");
    page.lacks("b, main i");
    app.assert_accessible();
}

#[test]
fn can_i_names_what_is_missing_and_compare_shows_why_two_profiles_differ() {
    let app = App::signed_in();
    let page = &app.page;

    page.click("Can I…?");
    page.click("Deploy a bot");
    page.shows_in("[data-task=deploy] .answer", "Yes");
    page.shows_in("[data-task=deploy]", "folder");
    page.fill("search", "export bots");
    page.shows_in("[data-task=export] .answer", "No");
    page.shows_in("[data-task=export]", "repositorymanager:export");
    let request = app.copied(|page| page.click("Copy a request for your administrator"));
    assert!(
        request.contains("export") && request.contains(USER),
        "{request}"
    );
    page.fill("search", "POST /v1/audit/messages/list");
    page.shows_in("[data-task=audit]", "recentactivities:recentactivities");
    page.fill("search", "locker:create");
    page.shows_in("[data-task='locker:create'] .answer", "Yes");

    page.click("Compare");
    page.shows("Works in dev but not in prod?");
    let mut operator = User::new("operator");
    operator.revoke("repositorymanager", "run");
    app.server.add_user(operator);
    app.log_in("prod", "operator");
    page.shows("2 differences");
    page.shows_in("ul[aria-label=Differences]", "Deploy a bot");
    let marks =
        page.run("return [...document.querySelectorAll('li .column')].map((it) => it.ariaLabel)");
    assert_eq!(
        (&marks[2], &marks[3]),
        (&"Held in dev".into(), &"Not held in prod".into())
    );
    page.click("prod");
    page.shows("Compare prod with");
}

#[test]
fn five_thousand_permissions_can_be_scrolled_and_searched_with_few_rows_drawn() {
    let app = App::first_run();
    let page = &app.page;
    app.server
        .switch(|switches| switches.age = ServerAge::V1Only);
    app.server.edit_user(USER, |user| {
        let on_queue = |id: u32| Permission::new("queue", "participate").on(&id.to_string());
        user.permissions = (10_001..=15_000).map(on_queue).collect();
    });
    app.log_in("dev", USER);
    let rows_drawn = || {
        page.run("return document.querySelectorAll('main li').length")
            .as_u64()
    };

    page.click("Access");
    page.shows_in("#found", "5,000 permissions");
    page.shows_in(PERMISSIONS, "ID 10001");
    assert!(rows_drawn() < Some(40));

    page.run("document.querySelector('.scroller').scrollTop = 1e9");
    page.shows_in(PERMISSIONS, "ID 15000");
    assert!(rows_drawn() < Some(40));

    page.fill("search", "queue 123");
    page.shows_in("#found", "115 of 5,000");
    page.shows_in(PERMISSIONS, "ID 10123");
}

#[test]
fn one_bot_is_checked_step_by_step_when_asked_and_in_two_profiles() {
    let app = App::signed_in();
    let page = &app.page;

    page.click("Can I…?");
    page.fill("search", "POST /v2/devices/list");
    page.shows("This call is to list devices");
    page.fill("bot", "Month-end report");
    assert_eq!(app.server.counters().calls, 0);
    page.click("Check");
    page.shows_in("[data-step=folder] .answer", "No");
    page.shows_in("[data-step=device] .answer", "Yes");
    let request = app.copied(|page| page.click("Copy a request for your administrator"));
    assert!(request.contains(r"Finance\Closing"), "{request}");
    app.assert_accessible();

    page.fill("bot", "Onboarding");
    page.click("Check");
    page.click(r"Automation Anywhere\Bots\IT\Onboarding");
    page.shows_in("[data-step=folder]", r"Bots\IT");

    let mut operator = User::new("operator");
    operator.revoke("repositorymanager", "run");
    app.server.add_user(operator);
    app.log_in("prod", "operator");
    page.click("Compare");
    page.shows("2 differences");
    page.fill("bot", "Invoice intake");
    page.click("Check");
    page.shows_in("[data-profile=dev] [data-step=role] .answer", "Yes");
    page.shows_in("[data-profile=prod] [data-step=role] .answer", "No");
}
