//! What `api` sends and where its reply goes.

use std::fs;

use roomkey_simulator::{ECHO_PATH, Endpoint, Fault, SAMPLE_PATH, UPLOAD_PATH};
use roomkey_tests::programs::ScratchHome;

use crate::{allow_imports, signed_in};

fn file(home: &ScratchHome, name: &str) -> String {
    home.path().join(name).to_str().unwrap().into()
}

#[test]
fn the_target_is_sent_as_typed_or_refused() {
    let (server, home) = signed_in();
    for (typed, sent) in [
        ("?name=C# jobs&limit=5", "?name=C%23%20jobs&limit=5"),
        (r"?path=Bots\Finance", "?path=Bots%5CFinance"),
        ("?a=%2F&b=Prüfung\tx", "?a=%2F&b=Pr%C3%BCfung%09x"),
    ] {
        let echo = home
            .run(&["api", &format!("{ECHO_PATH}{typed}")])
            .succeeds()
            .json();
        assert_eq!(echo["target"], format!("{ECHO_PATH}{sent}"));
    }
    home.run(&["api", r"/v2/a\b"]).exits(1);
    assert_eq!(server.requests().pop().unwrap().target, "/v2/a%5Cb");

    let before = server.counters().requests;
    home.run(&["api", "/v2/a/../b"]).exits(2).says("as typed");
    home.run(&["api", "C:/Program Files/Git/v2/a"])
        .exits(2)
        .says("Git Bash");
    assert_eq!(server.counters().requests, before);
}

#[test]
fn a_header_is_added_but_never_replaces_the_token_or_the_host() {
    let (server, home) = signed_in();
    let echo = home
        .run(&[
            "api",
            ECHO_PATH,
            "-H",
            "Accept: text/csv",
            "-H",
            "X-Trace:7",
        ])
        .succeeds()
        .json();
    assert_eq!(echo["headers"]["accept"], "text/csv");
    assert_eq!(echo["headers"]["x-trace"], "7");

    for name in [
        "X-Authorization",
        "x_authorization",
        "Authorization",
        "HOST",
        "X-Original-URL",
        "Content-Length",
        "a b",
    ] {
        let refused = home
            .run(&["api", ECHO_PATH, "-H", &format!("{name}: hush")])
            .exits(2);
        assert!(!refused.stderr.contains("hush"));
    }
    assert_eq!(server.requests_to(Endpoint::Echo).len(), 1);
}

#[test]
fn include_prints_the_status_and_headers_without_the_token() {
    let (server, home) = signed_in();
    let headers = vec![("x-echo".into(), server.tokens()[0].clone())];
    server.fail_once(
        Endpoint::Sample,
        Fault::Custom {
            status: 201,
            headers,
            body: b"made".into(),
        },
    );
    let printed = home
        .run(&["api", "-i", SAMPLE_PATH])
        .succeeds()
        .prints("x-echo: (your token)\n")
        .stdout;
    assert!(
        printed.starts_with("HTTP/1.1 201 Created\n") && printed.ends_with("\n\nmade"),
        "{printed}"
    );
}

#[test]
fn a_body_in_a_windows_code_page_is_refused_and_malformed_json_is_sent_with_a_warning() {
    let (server, home) = signed_in();
    let call = ["api", ECHO_PATH, "--input", "-"];
    home.pipe(&call, b"{\n\"name\": \"Pr\xfcfung\"}")
        .exits(2)
        .says("Line 2")
        .says("code page");
    home.pipe(&call, b"PK\x03\x04\0\xff").exits(2).says("-F");
    assert!(server.requests_to(Endpoint::Echo).is_empty());

    let malformed = "{\n\"a\": 1,\n}";
    assert_eq!(
        home.pipe(&call, malformed).succeeds().says("line 3").json()["body"],
        malformed
    );
    assert_eq!(
        home.pipe(&call, "{\"name\": \"Prüfung\"}")
            .succeeds()
            .stderr,
        ""
    );
}

#[test]
fn a_file_of_another_type_is_sent_as_it_is() {
    let (_server, home) = signed_in();
    let path = file(&home, "blob");
    fs::write(&path, vec![0xfc; 300_000]).unwrap();
    let call = [
        "api",
        UPLOAD_PATH,
        "-H",
        "Content-Type: application/octet-stream",
        "--input",
        &path,
    ];
    assert_eq!(home.run(&call).succeeds().json()["bytes"], 300_000);
}

#[test]
fn fields_make_a_multipart_form() {
    let (server, home) = signed_in();
    allow_imports(&server);
    let path = file(&home, "Prüfung 1.zip");
    let bytes: Vec<u8> = (0..300_000).map(|at| at as u8).collect();
    fs::write(&path, &bytes).unwrap();
    let import = |fields: &[&str]| {
        let fields = fields.iter().flat_map(|field| ["-F", field]);
        home.run(&Vec::from_iter(
            ["api", "/v2/blm/import"].into_iter().chain(fields),
        ))
    };
    import(&[&format!("upload=@{path}"), "note=a=b", "who=@@me"])
        .succeeds()
        .prints("requestId");
    import(&["upload=@absent.zip"]).exits(2).says("absent.zip");
    import(&["upload=@."]).exits(2).says("ordinary file");
    import(&["upload"]).exits(2).says("NAME=VALUE");

    let [got] = &server.estate(|estate| estate.imports.clone())[..] else {
        panic!("not one import")
    };
    assert_eq!(
        (&*got.file_name, got.size, &got.start[..]),
        ("Prüfung 1.zip", 300_000, &bytes[..1024])
    );
    assert_eq!((&*got.fields["note"], &*got.fields["who"]), ("a=b", "@me"));
}

#[test]
fn output_replaces_a_file_only_with_a_whole_good_reply() {
    let (server, home) = signed_in();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export.zip");
    let to_file = |route| home.run(&["api", route, "--output", path.to_str().unwrap()]);
    assert_eq!(
        to_file("/simulator/download?bytes=300000")
            .succeeds()
            .stdout,
        ""
    );

    server.fail_once(
        Endpoint::Sample,
        Fault::json(400, r#"{"message":"No such export"}"#),
    );
    assert_eq!(
        to_file(SAMPLE_PATH).exits(1).says("No such export").stdout,
        ""
    );
    server.fail_once(Endpoint::Sample, Fault::DropReply);
    to_file(SAMPLE_PATH).exits(3);
    assert!(
        fs::read(&path)
            .unwrap()
            .into_iter()
            .eq((0..300_000).map(|at| at as u8))
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);

    for bad in [
        file(&home, "absent/x"),
        file(&home, "absent/"),
        file(&home, ""),
    ] {
        home.run(&["api", ECHO_PATH, "-o", &bad])
            .exits(2)
            .says("cannot be written");
    }
    assert!(server.requests_to(Endpoint::Echo).is_empty());
}

#[test]
fn jq_prints_strings_bare_and_all_else_as_json() {
    let (server, home) = signed_in();
    let reply = r#"{"list":[{"id":12345678901234567890,"name":"a \"b\",\tü","tags":null}]}"#;
    server.fail(Endpoint::Sample, Fault::json(200, reply));
    let jq = |filter| home.run(&["api", SAMPLE_PATH, "--jq", filter]);
    for (filter, printed) in [
        (".list[].name", "a \"b\",\tü\n"),
        (
            ".list[0] | {id}, .tags",
            "{\"id\":12345678901234567890}\nnull\n",
        ),
        (
            ".list[] | [.id, .name, .tags] | @csv",
            "12345678901234567890,\"a \"\"b\"\",\tü\",\n",
        ),
        (
            ".list[] | [.name, true, \"\"] | @tsv",
            "a \"b\",\\tü\ttrue\t\n",
        ),
        (".list[] | select(.name | test(\"^z\"))", ""),
    ] {
        assert_eq!(jq(filter).succeeds().stdout, printed);
    }
    assert_eq!(
        jq(".list[0].name, .list.x")
            .exits(1)
            .says("The call was made")
            .stdout,
        ""
    );

    let before = server.counters().calls;
    jq(".list[").exits(2).says("not valid");
    jq("lenght").exits(2).says("lenght");
    assert_eq!(server.counters().calls, before);
}

#[test]
fn a_balancers_502_or_504_to_a_change_says_that_it_may_have_taken_effect() {
    let (server, home) = signed_in();
    for (status, method, path, may_have) in [
        (502, "POST", ECHO_PATH, true),
        (504, "DELETE", ECHO_PATH, true),
        (503, "POST", ECHO_PATH, false),
        (504, "GET", ECHO_PATH, false),
        (504, "POST", SAMPLE_PATH, false),
    ] {
        server.fail_once(
            if path == ECHO_PATH {
                Endpoint::Echo
            } else {
                Endpoint::Sample
            },
            Fault::Status(status),
        );
        let told = home.run(&["api", "-X", method, path]).exits(3).stderr;
        assert_eq!(told.contains("may have taken effect"), may_have, "{told}");
    }
}

#[test]
fn a_403_on_a_route_of_no_task_says_what_is_known() {
    let (server, home) = signed_in();
    server.fail(Endpoint::Unknown, Fault::json(403, "{}"));
    home.run(&["api", "-X", "POST", "/v2/devices/list"])
        .exits(1)
        .says("list devices")
        .says("cannot check");
    home.run(&["api", "-X", "DELETE", "/v1/devices/7"])
        .exits(1)
        .says("unknown");
    home.run(&["api", "/v9/novelty"])
        .exits(1)
        .says("does not know");
}
