//! Help, completions and the manual page, none of which starts a keeper.

use roomkey_tests::programs::ScratchHome;

const COMMANDS: [&str; 22] = [
    "login",
    "token",
    "exec",
    "api",
    "copy",
    "gateway",
    "key",
    "allow-changes",
    "log",
    "status",
    "whoami",
    "can",
    "diff",
    "refresh",
    "pause",
    "resume",
    "logout",
    "profile",
    "doctor",
    "agent",
    "quit",
    "completions",
];

#[test]
fn every_command_has_help_with_an_example_of_its_own() {
    let home = ScratchHome::new();
    let overview = home.run(&["--help"]).succeeds().prints("Exit codes").stdout;
    for command in COMMANDS {
        assert!(overview.contains(&format!("\n  {command} ")), "{command}");
        let help = home
            .run(&[command, "--help"])
            .succeeds()
            .prints("--profile")
            .stdout;
        let (_, examples) = help.split_once("Examples:").unwrap();
        assert!(examples.contains(&format!("roomkey {command}")), "{help}");
        assert!(!help.contains('\x1b'));
    }
    home.run(&["--version"])
        .succeeds()
        .prints(roomkey_protocol::internal::VERSION);
    assert!(!home.has_keeper());
}

#[test]
fn a_mistyped_command_exits_2_with_a_suggestion() {
    let home = ScratchHome::new();
    home.run(&[]).exits(2).says("Usage");
    home.run(&["tokne"]).exits(2).says("token");
    home.run(&["token", "--format", "yaml"])
        .exits(2)
        .says("powershell");
    home.run(&["login", "--api-key-stdin", "--token-stdin"])
        .exits(2);
    assert!(!home.has_keeper());
}

#[cfg(target_os = "linux")]
#[test]
fn the_manual_page_renders_without_warnings_and_covers_every_command() {
    use roomkey_tests::programs::{Outcome, tool};

    let home = ScratchHome::new();
    let source = home.run(&["man"]).succeeds().stdout;
    let page = Outcome::of(
        home.command(tool("groff"))
            .args(["-k", "-man", "-Tascii", "-P-cbou", "-wall"]),
        source,
    );
    assert_eq!(page.stderr, "");
    for command in COMMANDS {
        assert!(
            page.stdout.contains(&format!("\n   roomkey {command} ")),
            "{command}"
        );
    }
    page.prints("--min-valid").prints("EXIT CODES");
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folders = ["docs", "docs/reference"].map(|it| root.join(it).read_dir().unwrap());
    let mut pages = Vec::from_iter(folders.into_iter().flatten().map(|it| it.unwrap().path()));
    pages.retain(|it| it.is_file());
    pages.push(root.join("README.md"));
    let anchor = |heading: &str| {
        let words = heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    let (mut links, mut broken) = (0, Vec::new());
    for page in &pages {
        let text = std::fs::read_to_string(page).unwrap();
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|it| it.split(')').next());
        for target in targets.filter(|it| !it.contains("://")) {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let has_heading = || {
                let text = std::fs::read_to_string(&file).unwrap();
                text.lines()
                    .any(|it| it.starts_with('#') && anchor(it) == heading)
            };
            links += 1;
            if !file.exists() || !(heading.is_empty() || has_heading()) {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(links > 100 && broken.is_empty(), "{broken:#?}");
}
