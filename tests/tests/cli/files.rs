//! `--csv`, `--output`, large bodies, and what is piped in.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::process::Stdio;

use roomkey_simulator::{AUDIT_PATH, ECHO_PATH, Endpoint, Fault, SAMPLE_PATH, Switches};
use roomkey_tests::programs::Outcome;
use serde_json::json;

use crate::{signed_in, with_audit_log};

#[test]
fn a_table_keeps_formulas_as_text_and_numbers_as_numbers() {
    let (server, home) = signed_in();
    let rows = json!([
        {"id": -5, "name": "=cmd|' /C calc'!A0", "by": {"name": "Jürgen, \"J\""}, "tags": ["a", "b"]},
        {"id": "-1.5", "name": " @SUM(A1)", "by": null},
        {"id": "-1+2", "name": "two\nlines"},
    ]);
    let reply = json!({"page": {"totalFilter": 9}, "list": rows});
    server.fail(Endpoint::Sample, Fault::json(200, reply));
    let table = home.run(&["api", SAMPLE_PATH, "--csv", "id,name,by.name,tags.1,nmae"]);
    let table = table
        .succeeds()
        .says("3 of 9 rows")
        .says("No row has nmae")
        .stdout;
    let expected = "id,name,by.name,tags.1,nmae\r\n-5,'=cmd|' /C calc'!A0,\"Jürgen, \"\"J\"\"\",b,\r\n\
        -1.5,' @SUM(A1),,,\r\n'-1+2,\"two\nlines\",,,\r\n";
    assert_eq!(table, expected);

    let filter = |format| {
        home.run(&[
            "api",
            SAMPLE_PATH,
            "--jq",
            &format!(".list[0] | [.name] | {format}"),
        ])
    };
    filter("@csv").succeeds().says("formula").prints("\"=cmd");
    filter("@tsv").succeeds().says("formula");
    home.run(&["api", ECHO_PATH, "--csv", "id"])
        .exits(1)
        .says("not a list");
    home.run(&["api", SAMPLE_PATH, "--csv", "id name"]).exits(2);
}

#[test]
fn an_empty_list_is_a_header_alone() {
    let (_server, home) = with_audit_log(0, Switches::default());
    let outcome = home
        .run(&["api", AUDIT_PATH, "--paginate", "--csv", "id,status"])
        .succeeds();
    assert_eq!((&*outcome.stdout, &*outcome.stderr), ("id,status\r\n", ""));
}

#[test]
fn json_can_be_had_in_ascii_and_nothing_else_is_changed_by_that() {
    let (server, home) = signed_in();
    server.fail(
        Endpoint::Sample,
        Fault::json(200, r#"{"list":[{"id":"ü"}],"page":{"totalFilter":1}}"#),
    );
    for more in [&[][..], &["--paginate"], &["--jq", ".list"]] {
        let outcome = home.run(&[&["api", SAMPLE_PATH, "--ascii"], more].concat());
        assert!(outcome.succeeds().prints(r"\u00fc").stdout.is_ascii());
    }
    let mut download = home.roomkey(&["api", "/simulator/download?bytes=256", "--ascii"]);
    assert!(download.output().unwrap().stdout.into_iter().eq(0..=255));
}

#[cfg(unix)]
#[test]
fn output_leaves_what_an_ordinary_write_would_even_when_it_is_killed() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};

    let (server, home) = signed_in();
    let folder = tempfile::tempdir().unwrap();
    let (path, ordinary) = (folder.path().join("reply"), folder.path().join("ordinary"));
    let call = ["api", SAMPLE_PATH, "--output", path.to_str().unwrap()];
    fs::write(&ordinary, "").unwrap();
    home.run(&call).succeeds();
    assert_eq!(
        path.metadata().unwrap().mode(),
        ordinary.metadata().unwrap().mode()
    );

    let reply = fs::read(&path).unwrap();
    fs::set_permissions(&path, PermissionsExt::from_mode(0o666)).unwrap();
    let marks = || {
        path.metadata()
            .map(|it| (it.mode(), it.gid(), it.ino()))
            .unwrap()
    };
    for old in [vec![b'x'; 5], vec![b'x'; 5000]] {
        fs::write(&path, old).unwrap();
        let before = marks();
        home.run(&call).succeeds();
        assert_eq!((marks(), fs::read(&path).unwrap()), (before, reply.clone()));
    }

    server.fail(Endpoint::Sample, Fault::Hang);
    let mut child = home.roomkey(&call).spawn().unwrap();
    roomkey_tests::programs::wait_until("the call", || {
        server.requests_to(Endpoint::Sample).len() == 4
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(
        (
            folder.path().read_dir().unwrap().count(),
            fs::read(&path).unwrap()
        ),
        (2, reply)
    );
}

#[test]
fn a_web_page_is_no_reply_of_the_api_and_replaces_no_file() {
    let (server, home) = signed_in();
    let path = home.path().join("audit.json");
    fs::write(&path, "old").unwrap();
    for kind in ["Text/HTML; charset=utf-8", "text/plain"] {
        let (headers, body) = (
            vec![("content-type".into(), kind.into())],
            b"\n<!DOCTYPE html>VPN".into(),
        );
        server.fail(
            Endpoint::Sample,
            Fault::Custom {
                status: 200,
                headers,
                body,
            },
        );
        for more in [
            &[][..],
            &["--paginate"],
            &["--output", path.to_str().unwrap()],
        ] {
            let outcome = home.run(&[&["api", SAMPLE_PATH], more].concat());
            assert_eq!(outcome.exits(3).says("web page").stdout, "");
        }
    }
    assert_eq!(fs::read(&path).unwrap(), b"old");
    home.run(&["api", SAMPLE_PATH, "-H", "Accept: text/html"])
        .succeeds()
        .prints("VPN");
}

#[test]
fn an_early_refusal_of_a_large_upload_is_reported_as_that_refusal() {
    let (server, home) = signed_in();
    let (gateway, path) = (home.gateway("dev"), home.path().join("large.zip"));
    fs::File::create(&path).unwrap().set_len(64 << 20).unwrap();
    server.stop();
    // It answers at the first bytes, and hangs up with the rest unread.
    let listener = TcpListener::bind(("127.0.0.1", server.port())).unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let _ = stream.read(&mut [0; 4096]);
            let _ = stream.write_all(b"HTTP/1.1 413 Too Large\r\nContent-Length: 9\r\nConnection: close\r\n\r\nToo large");
        }
    });
    let field = format!("upload=@{}", path.display());
    for _ in 0..5 {
        home.run(&["api", "/v2/blm/import", "-F", &field])
            .exits(1)
            .says("413");
        let mut curl = home.command("curl");
        curl.args([
            "-s",
            "-w",
            "%{http_code}",
            "-H",
            "Expect:",
            "-F",
            &field,
            "-H",
        ]);
        curl.args([
            format!("X-Authorization: {}", gateway.key),
            format!("{}/v2/blm/import", gateway.url),
        ]);
        Outcome::of(&mut curl, "").prints("413");
    }
}

#[test]
fn what_is_too_large_to_hold_is_refused_at_a_stated_size() {
    let (_server, home) = signed_in();
    let path = home.path().join("large.json");
    fs::File::create(&path)
        .unwrap()
        .set_len(320_000_001)
        .unwrap();
    home.run(&["api", ECHO_PATH, "--input", path.to_str().unwrap()])
        .exits(2)
        .says("320 MB");
    home.run(&["api", "/simulator/download?bytes=320000001", "--jq", "."])
        .exits(1)
        .says("320 MB");
}

#[test]
fn a_body_that_is_piped_in_unasked_is_named_and_an_idle_stdin_holds_nothing_up() {
    let (_server, home) = signed_in();
    home.pipe(&["api", "-X", "POST", ECHO_PATH], "{}")
        .succeeds()
        .says("--input -");
    home.pipe(&["api", ECHO_PATH, "--input", "-"], "")
        .says("The body is empty");
    let warning_of = |method| {
        let mut call = home.roomkey(&["api", "-X", method, ECHO_PATH]);
        call.stdin(Stdio::piped()).stdout(Stdio::null());
        let mut child = call.stderr(Stdio::piped()).spawn().unwrap();
        let _idle = child.stdin.take();
        let outcome = Outcome::from(child.wait_with_output().unwrap());
        outcome.succeeds().stderr
    };
    assert_eq!(warning_of("GET"), "");
    assert!(warning_of("POST").contains("--input -"));
    assert_eq!(home.pipe(&["api", "-X", "POST", ECHO_PATH], "").stderr, "");
}
