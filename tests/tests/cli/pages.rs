//! `api --paginate`.

use std::time::Duration;

use roomkey_simulator::{API_KEY, AUDIT_PATH, Endpoint, Fault, ListShape, Switches, USER};
use roomkey_tests::programs::{Outcome, ScratchHome, wait_until};
use serde_json::{Value, json};

use crate::with_audit_log;

fn paginate(home: &ScratchHome, search: Value) -> Outcome {
    home.pipe(
        &["api", AUDIT_PATH, "--paginate", "--input", "-"],
        search.to_string(),
    )
}

#[track_caller]
fn ids(outcome: Outcome) -> Vec<u64> {
    let whole = outcome.succeeds().json();
    let rows = whole["list"].as_array().unwrap();
    rows.iter()
        .map(|row| row["id"].as_str().unwrap().parse().unwrap())
        .collect()
}

fn oldest_first() -> Value {
    json!({"sort": [{"field": "id", "direction": "asc"}]})
}

#[test]
fn a_list_comes_whole_whatever_its_length_its_shape_and_the_servers_cap() {
    let (server, home) = with_audit_log(0, Switches::default());
    for shape in [
        ListShape::Standard,
        ListShape::InsidePage,
        ListShape::InArray,
        ListShape::Bare,
    ] {
        for (rows, cap) in [
            (0, 400),
            (1, 400),
            (400, 400),
            (401, 400),
            (799, 400),
            (50, 7),
            (5, 2),
            (4, 1),
        ] {
            server.quirk(|quirks| (quirks.list_shape, quirks.page_cap) = (shape, Some(cap)));
            server.estate(|estate| estate.audit = 1..rows + 1);
            let got = ids(paginate(&home, json!({"page": {"length": 1000}})));
            assert!(
                got.iter().copied().eq((1..=rows).rev()),
                "{shape:?} {rows} {cap}: {got:?}"
            );
        }
    }
}

#[test]
fn the_callers_filter_sort_and_offset_are_kept() {
    let (server, home) = with_audit_log(1000, Switches::default());
    let mut search = oldest_first();
    search["filter"] = json!({"operator": "eq", "field": "status", "value": "Unsuccessful"});
    search["page"] = json!({"offset": 10, "length": 30});
    let outcome = paginate(&home, search.clone());
    assert_eq!(
        outcome.json()["page"],
        json!({"offset": 10, "total": 1000, "totalFilter": 100})
    );
    assert!(ids(outcome).into_iter().eq((110..=1000).step_by(10)));
    for asked in server
        .requests_to(Endpoint::Audit)
        .iter()
        .map(|it| it.json())
    {
        assert_eq!(
            (&asked["filter"], &asked["sort"]),
            (&search["filter"], &search["sort"])
        );
    }
    home.run(&["api", AUDIT_PATH, "--paginate", "--jq", ".list | length"])
        .succeeds()
        .prints("1000\n");
}

#[test]
fn rows_that_arrive_or_leave_meanwhile_neither_repeat_nor_hide_others() {
    let (server, home) = with_audit_log(0, Switches::default());
    let with = |arriving, leaving, search| {
        server.quirk(|quirks| (quirks.rows_arriving, quirks.rows_leaving) = (arriving, leaving));
        server.estate(|estate| estate.audit = 1..2001);
        ids(paginate(&home, search))
    };
    for arriving in [1, 7, 399, 400, 1000] {
        assert!(
            with(arriving, 0, json!({}))
                .into_iter()
                .eq((1..=2000).rev()),
            "{arriving}"
        );
    }
    for (arriving, leaving) in [(7, 0), (0, 1), (0, 50), (9, 3), (5, 5)] {
        let got = with(arriving, leaving, oldest_first());
        assert!(
            got.len() >= 2000 && got.iter().copied().eq(1..=got.len() as u64),
            "{arriving} {leaving}"
        );
    }
}

#[test]
fn a_list_that_refuses_a_sort_by_id_is_read_in_its_own_order() {
    let (server, home) = with_audit_log(900, Switches::default());
    server.fail_once(Endpoint::Audit, Fault::json(400, "{}"));
    assert_eq!(ids(paginate(&home, json!({}))).len(), 900);
    let sorts = server
        .requests_to(Endpoint::Audit)
        .into_iter()
        .map(|it| it.json()["sort"].is_array());
    assert_eq!(Vec::from_iter(sorts)[..2], [true, false]);
}

#[test]
fn a_list_is_read_as_one_user_or_not_at_all() {
    let (server, home) = with_audit_log(2000, Switches::default());
    let mut colleague = server.user(USER);
    colleague.name = "colleague".into();
    server.add_user(colleague);
    server.quirk(|quirks| quirks.page_cap = Some(20));
    server.fail(Endpoint::Audit, Fault::Delay(Duration::from_millis(200)));
    std::thread::scope(|scope| {
        let reading = scope.spawn(|| paginate(&home, json!({})));
        wait_until("a page", || !server.requests_to(Endpoint::Audit).is_empty());
        home.login("dev", &server.url(), "colleague", API_KEY);
        reading
            .join()
            .unwrap()
            .exits(3)
            .says("another server or user");
    });
}

#[test]
fn a_list_outlasts_refreshes() {
    let (server, home) = with_audit_log(1500, Switches::with_lifetime(4));
    server.quirk(|quirks| quirks.page_cap = Some(20));
    server.fail(Endpoint::Audit, Fault::Delay(Duration::from_millis(150)));
    let before = server.counters().refreshes;
    assert!(
        ids(paginate(&home, json!({})))
            .into_iter()
            .eq((1..=1500).rev())
    );
    assert!(server.counters().refreshes >= before + 2);
}

#[test]
fn a_page_that_is_lost_or_put_off_is_asked_for_again() {
    let (server, home) = with_audit_log(900, Switches::default());
    server.fail_once(Endpoint::Audit, Fault::RateLimited(Some(1)));
    server.fail_once(Endpoint::Audit, Fault::DropReply);
    assert_eq!(ids(paginate(&home, json!({}))).len(), 900);
}

#[test]
fn a_failure_midway_leaves_nothing_that_passes_for_a_list() {
    let (server, home) = with_audit_log(2000, Switches::default());
    let first_page =
        json!({"page": {"offset": 0, "totalFilter": 9}, "list": [{"id": "1"}, {"id": "2"}]});
    let file = home.path().join("audit.json");
    for (fault, code) in [
        (Fault::Status(500), 1),
        (Fault::Status(503), 3),
        (Fault::json(403, "{}"), 1),
        (Fault::json(200, "{}"), 1),
        (Fault::json(200, &first_page), 1),
    ] {
        for more in [
            &[][..],
            &["--jq", ".list[].id"],
            &["--output", file.to_str().unwrap()],
        ] {
            server.fail_once(Endpoint::Audit, Fault::json(200, &first_page));
            server.fail_once(Endpoint::Audit, fault.clone());
            let outcome = home.run(&[&["api", AUDIT_PATH, "--paginate"], more].concat());
            let printed = outcome.exits(code).says("not whole").stdout;
            assert!(serde_json::from_str::<Value>(&printed).is_err() && !file.exists());
            assert!(more.is_empty() || printed.is_empty());
        }
    }
    server.quirk(|quirks| quirks.offset_limit = Some(1000));
    paginate(&home, json!({}))
        .exits(1)
        .says("counts 2000 rows, and gave only 1000");

    server.quirk(|quirks| (quirks.offset_limit, quirks.rows_arriving) = (None, 1000));
    paginate(&home, oldest_first())
        .exits(1)
        .says("faster than it can be read");
}

#[test]
fn only_a_list_is_paginated() {
    let (server, home) = with_audit_log(1, Switches::default());
    home.run(&["api", "/v4/automations/deploy", "--paginate"])
        .exits(2)
        .says("/list");
    home.run(&["api", "-X", "DELETE", AUDIT_PATH, "--paginate"])
        .exits(2);
    for search in [json!([]), json!({"page": {"offset": -1}})] {
        paginate(&home, search).exits(2);
    }
    home.pipe(&["api", AUDIT_PATH, "--paginate", "--input", "-"], "{\n,")
        .exits(2)
        .says("line 2");
    assert_eq!(server.counters().calls, 0);
}
