use roomkey_simulator::{Switches, USER};
use roomkey_tests::programs::Outcome;
use roomkey_tests::python;
use serde_json::json;

use crate::rig::Rig;

#[test]
fn rpa_automationanywhere_imports_a_bot() {
    let rig = Rig::start(Switches::default());
    rig.server.edit_user(USER, |user| {
        user.grant("repositorymanager", "import");
        user.grant("packagemanager", "manage");
    });
    let archive = rig.home.path().join("bots.zip");
    std::fs::write(&archive, vec![7; 200_000]).unwrap();

    let mut script = python::interpreter(rig.home.path());
    script.arg(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/python/import_bots.py"
    ));
    let job = json!({"url": rig.url, "key": rig.key, "archive": archive});
    Outcome::of(&mut script, job.to_string())
        .succeeds()
        .prints("import-1");

    let import = rig.server.estate(|estate| estate.imports[0].clone());
    assert_eq!((&*import.file_name, import.size), ("bots.zip", 200_000));
    assert_eq!(
        (
            rig.server.counters().sign_ins,
            rig.server.counters().logouts
        ),
        (1, 0)
    );
}

#[test]
fn v2_replies_have_the_servers_tenant_and_role_ids_in_the_vendors_types() {
    let rig = Rig::start(Switches::default());
    let client = reqwest::blocking::Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .build()
        .unwrap();
    let sign_in = client
        .post(format!("{}/v2/authentication", rig.url))
        .json(&json!({"apiKey": rig.key}));
    let signed_in: serde_json::Value = sign_in.send().unwrap().json().unwrap();
    let (_, refreshed) = rig.curl("/v2/authentication/token", &rig.key);

    let role_id = signed_in["user"]["roles"][0]["id"].as_u64().unwrap();
    assert_eq!(refreshed["user"]["roles"][0]["id"], role_id.to_string());
    for reply in [signed_in, refreshed] {
        assert_eq!(reply["tenantUuid"].as_str().unwrap().len(), 36);
        assert!(reply["user"]["id"].is_u64());
    }
}
