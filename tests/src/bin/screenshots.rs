//! Photographs the real app, signed in to simulators, into docs/images or the folder given.

#[cfg(not(target_os = "linux"))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("Screenshots are taken on the Linux desktop rig.")
}

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<()> {
    let docs = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/images");
    let folder = std::env::args_os().nth(1).unwrap_or(docs.into());
    std::fs::create_dir_all(&folder)?;
    studio::shoot(&std::fs::canonicalize(folder)?)
}

#[cfg(target_os = "linux")]
mod studio {
    use std::path::Path;
    use std::time::Duration;

    use anyhow::Result;
    use roomkey_protocol::internal::{Command, ProfileEdit};
    use roomkey_simulator::{
        API_KEY, AUDIT_PATH, SAMPLE_PATH, Simulator, Switches, USER, VERSION_PATH,
    };
    use roomkey_tests::desktop::Desktop;
    use roomkey_tests::programs::{Gateway, ScratchHome};
    use roomkey_tests::webdriver::{Page, key};

    const PROFILES: [&str; 3] = ["dev", "test", "prod"];

    pub fn shoot(folder: &Path) -> Result<()> {
        let desktop = Desktop::start()?;
        let mut home = desktop.scratch_home();
        home.set("GDK_SCALE", "2").set("TZ", afternoon_zone());
        let page = Page::open(&desktop, &home, &[]);
        page.resize(&desktop, 920, 660);
        let save = |name: &str| -> Result<()> {
            page.lacks("#toast *");
            page.run(
                "await document.fonts.ready; await new Promise((done) => setTimeout(done, 300))",
            );
            let file = folder.join(name);
            std::fs::write(&file, page.screenshot())?;
            finish(&desktop, &file, &["-bordercolor", "#8888", "-border", "2"])
        };
        save("sign-in.png")?;

        let _servers = sign_in(&home)?;
        page.click("dev");
        page.press(&[key::CONTROL, key::SHIFT, 'c']);
        page.shows_in("#toast", "Token copied");
        page.run("document.activeElement.blur()");
        save("session.png")?;

        page.click("Access");
        page.text("#roles");
        save("access.png")?;

        page.click("Can I…?");
        page.fill("bot", "Month-end report");
        page.click("Check");
        page.shows_in("[data-step=folder] .answer", "No");
        page.run("document.activeElement.blur()");
        save("can-i.png")?;

        page.click("Gateway");
        page.click("Turn on the gateway");
        page.text("#gateway-url");
        call_gateway(&home)?;
        home.run(&[
            "key",
            "add",
            "postman",
            "--expires",
            "30d",
            "--profile",
            "dev",
        ])
        .succeeds();
        page.shows("never used");
        page.shows_in("#calls", AUDIT_PATH);
        save("gateway.png")?;

        use_production(&home)?;
        page.click("prod");
        page.click("Log");
        page.shows_in("#log", "Refused");
        save("log.png")?;

        page.click("Settings");
        page.click("Dark");
        page.text("[data-theme=dark]");

        page.click("prod");
        page.click("Compare");
        page.shows("differences");
        save("compare-dark.png")?;

        desktop.close(&desktop.wait_for_window("Roomkey")?)?;
        tray_menu(&desktop, &folder.join("tray-menu.png"))
    }

    /// A zone where it is afternoon, since `02:24` beside "time left" reads as a length of time.
    fn afternoon_zone() -> String {
        let utc_hour = jiff::Timestamp::now().as_second() / 3600 % 24;
        let hours_behind = utc_hour - 14;
        format!("Etc/GMT{hours_behind:+}")
    }

    fn sign_in(home: &ScratchHome) -> Result<Vec<Simulator>> {
        let mut servers = Vec::new();
        for profile in PROFILES {
            let server = Simulator::start(Switches::default())?;
            if profile == "prod" {
                server.edit_user(USER, |user| {
                    user.roles = vec!["AAE_Basic".into(), "Production Support".into()];
                    user.revoke("repositorymanager", "run");
                    user.grant("taskscheduling", "everyoneschedule");
                });
            }
            home.login(profile, &server.url(), USER, API_KEY);
            servers.push(server);
        }
        let edit = ProfileEdit {
            production: Some(true),
            ..ProfileEdit::default()
        };
        home.ask(Command::EditProfile {
            profile: "prod".into(),
            edit: edit.into(),
        })?;
        home.ask(Command::Refresh { profile: None })?;
        Ok(servers)
    }

    fn call_gateway(home: &ScratchHome) -> Result<()> {
        let Gateway { url, key } = home.gateway("dev");
        let client = reqwest::blocking::Client::builder().no_proxy().build()?;
        for (method, path) in [
            ("GET", VERSION_PATH),
            ("POST", SAMPLE_PATH),
            ("POST", SAMPLE_PATH),
            ("POST", AUDIT_PATH),
            ("POST", SAMPLE_PATH),
        ] {
            let request = client.request(method.parse()?, format!("{url}{path}"));
            request.header("X-Authorization", &key).send()?;
        }
        Ok(())
    }

    fn use_production(home: &ScratchHome) -> Result<()> {
        home.ask(Command::CloseGuard {
            profile: Some("prod".into()),
            turn_on: true,
            who: "the window".into(),
        })?;
        let client = reqwest::blocking::Client::builder().no_proxy().build()?;
        for (tool, paths) in [
            ("reports", [SAMPLE_PATH, SAMPLE_PATH, AUDIT_PATH].as_slice()),
            ("coding-agent", &[SAMPLE_PATH, "/v3/automations/deploy"]),
        ] {
            let added = home.run(&["key", "add", tool, "--json", "--profile", "prod"]);
            let Gateway { url, key } = serde_json::from_value(added.succeeds().json())?;
            for path in paths {
                client
                    .post(format!("{url}{path}"))
                    .header("X-Authorization", &key)
                    .send()?;
            }
        }
        Ok(())
    }

    fn tray_menu(desktop: &Desktop, file: &Path) -> Result<()> {
        desktop.tray()?.wait_for_label("Copy token")?;
        desktop.show_tray_menu()?;
        // The panel draws the menu, and says nothing when it has.
        std::thread::sleep(Duration::from_secs(2));
        desktop.screenshot(file)?;
        let below_panel = [
            &file.to_string_lossy(),
            "-chop",
            "0x60",
            "-format",
            "%@",
            "info:",
        ];
        let menu = desktop.run("convert", &below_panel)?;
        let size: Vec<u32> = menu
            .split(['x', '+'])
            .map(str::parse)
            .collect::<Result<_, _>>()?;
        let crop = format!("{}x{}+0+0", size[0] + size[2], size[1] + 60);
        finish(desktop, file, &["-crop", &crop, "+repage"])
    }

    /// Applies ImageMagick's `changes`, and drops the time stamps that would show as a change in Git.
    fn finish(desktop: &Desktop, file: &Path, changes: &[&str]) -> Result<()> {
        let file = file.to_string_lossy();
        desktop.run(
            "convert",
            &[&[&*file], changes, &["-strip", &file]].concat(),
        )?;
        println!("{file}");
        Ok(())
    }
}
