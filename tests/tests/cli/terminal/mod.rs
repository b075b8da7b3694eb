//! What happens only on a terminal: questions, the spinner, colour and completion.

mod proxy;

use std::time::Duration;

use roomkey_simulator::{
    API_KEY, Certificate, Endpoint, Fault, PASSWORD, SAMPLE_PATH, ServerAge, Simulator, Switches,
    TokenForm, USER,
};
use roomkey_tests::programs::{ScratchHome, wait_until};
use roomkey_tests::tmux::Terminal;

use crate::{server, signed_in};

#[test]
fn a_new_user_is_asked_for_everything_and_can_correct_a_slip() {
    let (server, home) = (server(), ScratchHome::new());
    let terminal = Terminal::bash(&home);
    terminal
        .run("roomkey login")
        .expect("address:")
        .enter("ftp://nonsense")
        .expect("✗");
    terminal.enter(&format!("{}/#/login", server.url()));
    terminal
        .expect("sign your browser out")
        .expect("Generate API-Key")
        .press("Enter");
    terminal.expect("User name:").enter(USER);
    terminal.expect("API key: (hidden)").enter_hidden(API_KEY);
    terminal.expect("Signed in").expect("exit=0");
    assert!(!terminal.screen().contains(API_KEY));
    terminal.run("roomkey token").expect("Good until");
}

#[test]
fn a_password_is_followed_by_the_offer_to_save_it_and_the_one_time_code() {
    let (server, home) = (server(), ScratchHome::new());
    server.switch(|switches| switches.age = ServerAge::V1Only);
    server.edit_user(USER, |user| user.one_time_code = Some(654_321));
    let terminal = Terminal::bash(&home);
    terminal.run(&format!(
        "roomkey login --url {} --user {USER}",
        server.url()
    ));
    terminal
        .expect("> 1")
        .press("Down")
        .expect("> 2")
        .press("Enter");
    terminal.expect("Password: (hidden)").enter_hidden(PASSWORD);
    terminal.expect("Save it").enter("");
    terminal
        .expect("One-time code:")
        .enter_hidden("654321")
        .expect("exit=0");
    assert_eq!(
        home.snapshot().profiles[0].saved_secret,
        roomkey_protocol::internal::SavedSecret::None
    );
}

#[test]
fn a_pasted_token_longer_than_a_terminal_line_arrives_whole() {
    let (server, home) = (server(), ScratchHome::new());
    server.switch(|switches| switches.token_form = TokenForm::Padded(6000));
    let terminal = Terminal::bash(&home);
    terminal.run(&format!(
        "roomkey login --url {} --token-stdin",
        server.url()
    ));
    terminal
        .expect("Token: (hidden)")
        .enter_hidden(&server.browser_sign_in(USER))
        .expect("exit=0");
}

#[test]
fn a_saved_key_asks_nothing_and_a_wrong_one_is_not_asked_for_again() {
    let (server, home) = signed_in();
    let terminal = Terminal::bash(&home);
    terminal.run("roomkey login").expect("exit=0");
    home.run(&["logout"]).succeeds();
    terminal.run("roomkey login").expect("> 1").press("Enter");
    terminal.expect(&format!("User name: ({USER})")).enter("");
    terminal
        .expect("(hidden)")
        .enter_hidden(&API_KEY.replace('0', "1"))
        .expect("exit=4");
    assert_eq!(server.counters().failed_sign_ins, 1);
}

#[test]
fn a_certificate_is_pinned_only_after_a_yes() {
    let server = Simulator::start_tls(Switches::default(), &Certificate::self_signed()).unwrap();
    let home = ScratchHome::new();
    for (answer, ending, sign_ins) in [("", "exit=3", 0), ("y", "exit=0", 1)] {
        let terminal = Terminal::bash(&home);
        terminal.run(&format!(
            "roomkey login --url {} --user {USER} --api-key-stdin",
            server.url()
        ));
        terminal.expect("(hidden)").enter_hidden(API_KEY);
        terminal
            .expect("SHA-256")
            .expect("Trust this certificate")
            .enter(answer)
            .expect(ending);
        assert_eq!(server.requests_to(Endpoint::SignIn).len(), sign_ins);
    }
    assert!(home.snapshot().profiles[0].profile.connection.pin.is_some());
}

#[test]
fn replacing_or_removing_a_profile_needs_a_yes() {
    let ((first, home), second) = (signed_in(), server());
    let terminal = Terminal::bash(&home);
    terminal.run(&format!("roomkey login --url {}", second.url()));
    terminal.expect("Replace it?").enter("").expect("exit=1");
    assert!(first.is_live(&home.token()));
    terminal
        .run("roomkey profile remove dev")
        .expect("delete dev?")
        .enter("y")
        .expect("exit=0");
    assert!(home.snapshot().profiles.is_empty());
}

#[test]
fn ctrl_c_at_a_hidden_prompt_gives_the_terminal_back() {
    let (server, home) = (server(), ScratchHome::new());
    // Unlike bash, this shell does not mend the terminal itself.
    let terminal = Terminal::open(&home, "sh", &["-i"]);
    terminal.enter(&format!(
        "roomkey login --url {} --user {USER} --password-stdin",
        server.url()
    ));
    terminal.expect("(hidden)");
    wait_until("the echo to go off", || !terminal.echoes());
    terminal.write("half").press("C-c");
    wait_until("the echo to come back", || terminal.echoes());
    assert_eq!(server.counters().requests, 0);
}

#[test]
fn a_slow_command_shows_a_spinner_and_clears_it() {
    let (server, home) = signed_in();
    server.fail(Endpoint::Refresh, Fault::Delay(Duration::from_secs(5)));
    let terminal = Terminal::bash(&home);
    terminal
        .run("roomkey refresh")
        .expect("Refreshing…")
        .expect("exit=0");
    assert!(!terminal.screen().contains("Refreshing…"));
    assert!(
        !home
            .run(&["refresh"])
            .succeeds()
            .stderr
            .contains("Refreshing")
    );
}

#[test]
fn a_long_list_shows_how_far_it_has_come() {
    let (server, home) = crate::with_audit_log(1500, Switches::default());
    server.fail(Endpoint::Audit, Fault::Delay(Duration::from_secs(1)));
    let terminal = Terminal::bash(&home);
    terminal
        .run("roomkey api /v1/audit/messages/list --paginate --jq .page.total")
        .expect("of 1,500 rows")
        .expect("exit=0");
    assert!(!terminal.screen().contains("rows"));
}

#[test]
fn a_slow_upload_shows_how_much_has_gone() {
    let (server, home) = signed_in();
    let path = home.path().join("large");
    std::fs::File::create(&path)
        .unwrap()
        .set_len(2_000_000_000)
        .unwrap();
    crate::allow_imports(&server);
    Terminal::bash(&home)
        .run(&format!(
            "roomkey api /v2/blm/import -F upload=@{}",
            path.display()
        ))
        .expect("of 2.00 GB")
        .press("C-c");
}

#[test]
fn colour_is_for_a_terminal_that_has_not_set_no_color() {
    let (_server, home) = signed_in();
    let terminal = Terminal::bash(&home);
    terminal
        .run("NO_COLOR=1 roomkey status; NO_COLOR=1 roomkey diff -h; roomkey status 2>&1 | cat");
    assert!(!terminal.expect("exit=0").has_styles());
    terminal.enter("roomkey status");
    wait_until("colour", || terminal.has_styles());
}

#[test]
fn a_reply_is_laid_out_and_made_harmless() {
    let (server, home) = signed_in();
    let reply = "{\"z\":[12345678901234567890,{}],\"a\":\"x,\\\":{\u{9b}2J\"}";
    server.fail_once(Endpoint::Sample, Fault::json(200, reply));
    server.fail_once(Endpoint::Sample, Fault::json(200, "plain\x1b[2J\r\ntext"));
    let terminal = Terminal::bash(&home);
    terminal.run(&format!("roomkey api {SAMPLE_PATH}; roomkey api {SAMPLE_PATH}; roomkey api /simulator/download?bytes=256"));
    terminal.expect("{\n  \"z\": [\n    12345678901234567890,\n    {}\n  ],\n  \"a\": \"x,\\\":{\u{fffd}2J\"\n}\n");
    terminal
        .expect("plain\u{fffd}[2J\ntext\n")
        .expect("Use --output FILE");
}

#[test]
fn completions_work_in_bash_zsh_and_fish() {
    let home = ScratchHome::new();
    let config =
        "version = 1\n[[profiles]]\nname = 'production'\nurl = 'https://cr.example.test'\n";
    std::fs::write(home.path().join("config.toml"), config).unwrap();
    for (shell, option, load) in [
        ("bash", "--norc", "source <(roomkey completions bash)"),
        (
            "zsh",
            "-f",
            "autoload -U compinit; compinit -uD; source <(roomkey completions zsh)",
        ),
        ("fish", "--no-config", "roomkey completions fish | source"),
    ] {
        let terminal = Terminal::open(&home, shell, &[option, "-i"]);
        terminal
            .enter(&format!("{load}; printf 'load%s\\n' ed"))
            .expect("loaded");
        terminal
            .write("roomkey tok")
            .press("Tab")
            .expect("roomkey token");
        terminal
            .write("--form")
            .press("Tab")
            .expect("token --format");
        terminal.write("power").press("Tab").expect("powershell");
        terminal
            .write("--profile produ")
            .press("Tab")
            .expect("production");
    }
}
