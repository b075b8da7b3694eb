//! Names that look alike, on servers that say whose each token is.

use std::collections::HashMap;

use roomkey_protocol::internal::{
    Code, Credentials, Delivery, Failure, Handout, Method, Profile, Route, Secret, Slot, UnixMs,
    Wait,
};
use roomkey_session::internal::{
    Accounts, AccountsFile, Effects, FAILED_SECRETS, Granted, KeyringSecrets, Life, Millis, News,
    Now, Reply, Request, SessionFile, SignInOrder, Ticket, account_of,
};
use serde_json::json;

const NOW: Now = Now { steady: 0, wall: 0 };

#[derive(Default)]
struct Machine {
    accounts_file: AccountsFile,
    keyring: HashMap<String, Option<Secret>>,
    probe: Option<Ticket>,
    sign_in: Option<Ticket>,
}

impl Effects<()> for Machine {
    fn write_session(&mut self, _: &str, _: &SessionFile, _: bool) -> Result<(), Failure> {
        Ok(())
    }
    fn write_accounts(&mut self, file: &AccountsFile, _: bool) -> Result<(), Failure> {
        self.accounts_file = serde_json::from_value(json!(file)).unwrap();
        Ok(())
    }
    fn keep(&mut self, id: &str, slot: Slot, value: Option<Secret>) {
        if slot == Slot::SignIn {
            self.keyring.insert(id.into(), value);
        }
    }
    fn probe(&mut self, request: Request<'_>) {
        self.probe = Some(request.ticket);
    }
    fn sign_in(&mut self, request: Request<'_>, _: &Credentials) {
        self.sign_in = Some(request.ticket);
    }
    fn refresh(&mut self, _: Request<'_>, _: &Secret, _: Millis, _: Millis) {}
    fn check(&mut self, _: Request<'_>, _: &Secret) {}
    fn log_out(&mut self, _: Request<'_>, _: &Secret) {}
    fn answer(&mut self, _: &str, (): (), _: Result<Handout, Failure>, _: &Route) {}
    fn explain_wait(&mut self, (): (), _: Wait) {}
    fn notify(&mut self, _: &Profile, _: &News, _: Option<UnixMs>) {}
    fn signed_in(&mut self, _: &str, _: Ticket, _: Result<Profile, Failure>) {}
    fn signed_out(&mut self, _: &str, _: Ticket, _: bool) {}
}

impl Machine {
    fn start(&self, profile: &Profile, file: Option<SessionFile>) -> Accounts<()> {
        let mut rules = Accounts::new(NOW, self.accounts_file.clone(), 0);
        rules.open(profile.clone(), None, Ok(file));
        let mut list = KeyringSecrets::default();
        list.sign_in = self.keyring.get(FAILED_SECRETS).cloned().flatten();
        rules.read_keyring(FAILED_SECRETS, list);
        rules.read_keyring(&profile.id, KeyringSecrets::default());
        rules
    }

    /// Each sign-in has a keeper of its own, so only what was stored counts. Returns whether the
    /// secret was sent.
    fn signs_in(&mut self, profile: &Profile, secret: &str, reply: Reply) -> bool {
        let (mut rules, route) = (self.start(profile, None), Route::default());
        let order = SignInOrder {
            profile: profile.clone(),
            secret: Some(Secret::new(secret)),
            ..SignInOrder::default()
        };
        rules.sign_in(&profile.id, order);
        rules.settle(self);
        if let Some(probe) = self.probe.take() {
            rules.reply(
                &profile.id,
                probe,
                &route,
                Reply::Confirmed { server_time: None },
            );
            rules.settle(self);
        }
        let Some(ticket) = self.sign_in.take() else {
            return false;
        };
        rules.reply(&profile.id, ticket, &route, reply);
        rules.settle(self);
        true
    }

    /// How often a job's wrong key is sent to a server that does not say that it is wrong.
    fn tries_left(&mut self, profile: &Profile) -> usize {
        (0..4)
            .filter(|_| self.signs_in(profile, "old", unclear()))
            .count()
    }
}

fn user(name: &str) -> Profile {
    Profile {
        id: "id".into(),
        url: "https://cr.example".into(),
        user: name.into(),
        ..Profile::default()
    }
}

fn granted_to(user_id: &str) -> Reply {
    let mut granted = Granted::new(Secret::new("token"), Life::default(), None);
    granted.user_id = Some(user_id.into());
    Reply::Granted(granted)
}

fn unclear() -> Reply {
    Reply::Outage {
        failure: Failure::new(Code::ServerError, "An error.", "Wait."),
        retry_after: None,
        delivery: Delivery::Errored,
    }
}

#[test]
fn names_that_look_alike_share_their_tries_until_their_ids_are_known_to_differ() {
    for (ids, left) in [
        (&[][..], 0),
        (&["1"], 0),
        (&["1", "1"], 0),
        (&["1", "2"], 2),
    ] {
        let (mut machine, users) = (Machine::default(), [user(r"EU\dev"), user(r"US\dev")]);
        for (user, id) in users.iter().zip(ids) {
            machine.signs_in(user, "key", granted_to(id));
        }
        assert_eq!(
            users.map(|user| machine.tries_left(&user)),
            [2, left],
            "{ids:?}"
        );
    }
}

#[test]
fn the_same_name_and_id_on_another_server_are_another_account() {
    let elsewhere = Profile {
        url: "https://other.example".into(),
        ..user(r"CORP\dev")
    };
    let (mut machine, users) = (Machine::default(), [user("dev"), elsewhere]);
    for user in &users {
        machine.signs_in(user, "key", granted_to("1"));
    }
    assert_eq!(users.map(|user| machine.tries_left(&user)), [2, 2]);
}

#[test]
fn a_success_clears_the_count_of_the_same_user_and_not_of_a_name_that_only_looks_alike() {
    for (has_signed_in, left) in [(true, 2), (false, 0)] {
        let (mut machine, other) = (Machine::default(), user(r"CORP\dev"));
        if has_signed_in {
            machine.signs_in(&other, "key", granted_to("1"));
        }
        assert_eq!(machine.tries_left(&other), 2);
        machine.signs_in(&user("dev"), "key", granted_to("1"));
        assert_eq!(machine.tries_left(&other), left);
    }
}

#[test]
fn a_pasted_token_does_not_prove_that_a_name_is_another_users() {
    let (mut machine, other) = (Machine::default(), user(r"CORP\dev"));
    machine.signs_in(&user("dev"), "key", granted_to("1"));
    let pasted = Profile {
        method: Method::Token,
        ..other.clone()
    };
    assert!(machine.signs_in(&pasted, "token", granted_to("2")));
    assert_eq!(
        [user("dev"), other].map(|it| machine.tries_left(&it)),
        [2, 0]
    );
}

#[test]
fn a_user_who_was_made_anew_is_still_one_account() {
    let (mut machine, users) = (Machine::default(), [user("dev"), user("d.smith")]);
    for (at, id) in [(0, "1"), (1, "1"), (0, "2")] {
        machine.signs_in(&users[at], "key", granted_to(id));
    }
    assert_eq!(users.map(|user| machine.tries_left(&user)), [2, 0]);
}

#[test]
fn a_count_that_an_earlier_release_stored_holds_for_the_users_other_spelling() {
    let users = [(user("dev"), 0), (user("d.smith"), 1)];
    let entry = |strikes| json!({ "strikes": strikes, "multi_session": false });
    let entries = users
        .each_ref()
        .map(|(user, strikes)| (account_of(user), entry(strikes)));
    // Release 0.1.0 wrote no file of all accounts.
    for accounts in [json!({}), json!(HashMap::from(entries))] {
        let mut machine = Machine {
            accounts_file: serde_json::from_value(json!({ "accounts": accounts })).unwrap(),
            ..Machine::default()
        };
        for (user, strikes) in &users {
            let file = json!({
                "account": account_of(user), "token": null, "secrets": ["34746b7c"], "api": "v2",
                "user_id": "103",
                "record": {
                    "phase": { "state": "lost", "reason": "expired" }, "paused": false,
                    "life_ms": 1_200_000, "multi_session": false, "rejected": false, "strikes": strikes,
                    "last_auto_sign_in": null, "last_retaken": null, "told": "lost",
                },
            });
            machine
                .start(user, serde_json::from_value(file).unwrap())
                .settle(&mut machine);
        }
        assert_eq!(machine.tries_left(&users[0].0), 1);
    }
}

#[test]
fn a_rejection_that_release_0_2_0_listed_holds_for_every_spelling() {
    let mut machine = Machine::default();
    machine.signs_in(&user("dev"), "key", granted_to("1"));
    let list = Secret::new("4d0e260126b4ebf9:rejected:7962e6e3");
    machine.keyring.insert(FAILED_SECRETS.into(), Some(list));
    assert_eq!(
        [user("dev"), user("dev@corp")].map(|it| machine.tries_left(&it)),
        [0, 0]
    );
}
