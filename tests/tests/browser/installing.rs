use roomkey_simulator::Renewal;
use roomkey_tests::programs::program;
use serde_json::Value;

use crate::rig::*;

const HOSTS: [&str; 4] = [
    ".config/google-chrome/NativeMessagingHosts",
    ".config/microsoft-edge/NativeMessagingHosts",
    ".config/chromium/NativeMessagingHosts",
    ".mozilla/native-messaging-hosts",
];

#[test]
fn install_registers_four_browsers_doctor_sees_what_breaks_and_remove_undoes_it() {
    let desk = Desk::new(LONG, Renewal::Never);
    let read = |file: &std::path::Path| -> Value {
        serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap()
    };
    let hosts = HOSTS.map(|folder| {
        desk.user_folder()
            .join(folder)
            .join("dev.roomkey.host.json")
    });
    for host in &hosts {
        assert_eq!(read(host)["path"], program("roomkey").to_str().unwrap());
    }
    assert_eq!(desk.folders.as_object().unwrap().len(), 2);
    let folders = ["chromium", "firefox"]
        .map(|it| std::path::PathBuf::from(desk.folders[it].as_str().unwrap()));
    for folder in &folders {
        let manifest = read(&folder.join("manifest.json"));
        assert_eq!(manifest["version"], roomkey_protocol::internal::VERSION);
        for key in [
            "host_permissions",
            "content_scripts",
            "web_accessible_resources",
        ] {
            assert_eq!(manifest[key], Value::Null);
        }
    }

    std::fs::remove_file(&hosts[1]).unwrap();
    std::fs::write(folders[0].join("content.js"), "older").unwrap();
    let report = desk.home.run(&["doctor"]).succeeds();
    report
        .prints("not registered with Edge.")
        .prints("another release");
    desk.home
        .run(&["extension", "install"])
        .succeeds()
        .prints(folders[0].to_str().unwrap());
    assert!(
        !desk
            .home
            .run(&["doctor"])
            .stdout
            .contains("extension install")
    );

    for _ in 0..2 {
        desk.home.run(&["extension", "remove"]).succeeds();
        assert!(hosts.iter().chain(&folders).all(|path| !path.exists()));
    }
}

#[test]
fn a_companys_export_is_for_its_own_sites_and_bad_input_is_named() {
    let home = roomkey_tests::programs::ScratchHome::new();
    let path = home.path().join("v1.0");
    let folder = path.to_str().unwrap();
    let export = |url| home.run(&["extension", "export", folder, "--url", url]);
    let describe = || {
        home.run(&[
            "extension",
            "policy",
            folder,
            "--hosted-at",
            "https://files.test",
        ])
    };
    describe().exits(2).says("holds no exported extension");
    export("*.corp.test").exits(2);
    assert!(!path.exists());

    export("cr.corp.test:8443/#/home")
        .succeeds()
        .prints("--pack-extension=");
    let manifest: Value =
        serde_json::from_slice(&std::fs::read(path.join("manifest.json")).unwrap()).unwrap();
    assert_eq!(
        manifest["host_permissions"],
        serde_json::json!(["https://cr.corp.test/*"])
    );
    assert!(manifest["key"].is_null() && manifest["optional_host_permissions"].is_null());
    describe().exits(2).says("v1.0.crx cannot be read");
    std::fs::write(format!("{folder}.crx"), "PK").unwrap();
    describe().exits(2).says("not a packed extension");
    export("other.corp.test").exits(2).says("higher number");
    let package = b"Cr24\x03\0\0\0\x16\0\0\0\x82\xf1\x04\x12\x0a\x10";
    let pack = |id: u8| std::fs::write(format!("{folder}.crx"), [&package[..], &[id; 16]].concat());
    pack(0x01).unwrap();
    describe().succeeds().prints(&"ab".repeat(16));
    pack(0x02).unwrap();
    describe().exits(2).says("another key");
    std::fs::write(path.join("key.pem"), "").unwrap();
    export("cr.corp.test").exits(2).says("holds other files");
    assert!(!home.has_keeper());
}

#[test]
fn a_browser_whose_folder_cannot_be_written_stops_no_other() {
    let desk = Desk::new(LONG, Renewal::Never);
    desk.home.run(&["extension", "remove"]).succeeds();
    let folders = HOSTS.map(|it| desk.user_folder().join(it));
    // A file in a folder's place stops root too.
    let block = |folder: &std::path::PathBuf| {
        std::fs::remove_dir_all(folder).unwrap();
        std::fs::write(folder, "").unwrap();
    };
    block(&folders[0]);
    let install = || desk.home.run(&["extension", "install"]);
    install()
        .succeeds()
        .says("settings of Chrome, so")
        .prints("puzzle icon");
    for folder in &folders[1..] {
        assert!(folder.join("dev.roomkey.host.json").is_file());
    }
    desk.home.run(&["extension", "remove"]).succeeds();
    folders[1..].iter().for_each(block);
    install().exits(1).says("could not register");
}
