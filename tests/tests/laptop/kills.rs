//! The keeper is killed in the middle of whatever it is doing.

use std::collections::BTreeSet;
use std::time::Duration;

use roomkey_protocol::internal::{
    Answer, Code, Command, Failure, ProfileView, Reply, Request, SavedSecret, Secret, SignIn,
};
use roomkey_simulator::{API_KEY, Simulator, Switches, TokenForm, USER, User};

use crate::rig::{Laptop, files_in};

const KILLS: u64 = 100;
const MOST_PROFILES: usize = 6;

/// Each profile has a user of its own, which outlives the profile's renames.
fn sign_in(server: &Simulator, profile: &str, user: &str, key: Option<&str>) -> Command {
    Command::SignIn(Box::new(SignIn {
        profile: Some(profile.into()),
        url: Some(server.url()),
        user: Some(user.into()),
        secret: key.map(Secret::new),
        retry_saved: Some(true),
        ..SignIn::default()
    }))
}

/// Keeps the config file, the state files and the keyring busy until the keeper is gone, and notes
/// each user whose first sign-in was acknowledged.
fn work(
    laptop: &Laptop,
    server: &Simulator,
    seed: u64,
    users: &mut BTreeSet<String>,
) -> Result<(), Failure> {
    let mut random = fastrand::Rng::with_seed(seed);
    if users.len() < MOST_PROFILES && seed.is_multiple_of(5) {
        let user = format!("user-{seed}");
        server.add_user(User::new(&user));
        laptop
            .home
            .ask(sign_in(server, &user, &user, Some(API_KEY)))?;
        users.insert(user);
    }
    loop {
        let Answer::Snapshot(snapshot) = laptop.home.ask(Command::Snapshot)? else {
            unreachable!()
        };
        let ProfileView { profile, .. } = random.choice(snapshot.profiles).unwrap();
        let name = profile.name;
        let command = match random.u8(..6) {
            0 => sign_in(server, &name, &profile.user, Some(API_KEY)),
            1 => Command::RenameProfile {
                profile: name,
                to: format!("name-{}", random.u32(..)),
            },
            2 => Command::UseProfile { profile: name },
            _ => Command::Refresh {
                profile: Some(name),
            },
        };
        match laptop.home.ask(command) {
            Err(failure) if failure.code.exit_code() != 4 => return Err(failure),
            _ => {}
        }
    }
}

fn assert_nothing_is_lost(
    laptop: &Laptop,
    server: &Simulator,
    users: &BTreeSet<String>,
    kill: u64,
) {
    for user in users {
        let snapshot = laptop.home.snapshot();
        assert_eq!(snapshot.conditions, [], "after kill {kill}");
        let view = snapshot
            .profiles
            .into_iter()
            .find(|view| view.profile.user == *user);
        let name = view
            .unwrap_or_else(|| panic!("kill {kill} lost the profile of {user}"))
            .profile
            .name;

        let request = Request::Token {
            caller: Default::default(),
            profile: Some(name.clone()),
            min_valid_ms: None,
            program: None,
        };
        match roomkey_socket::internal::ask(&laptop.home.home(), &request) {
            Ok(Reply::Token(handout)) => {
                assert!(
                    server.is_live(handout.token.expose()),
                    "kill {kill} led to a dead token"
                );
            }
            // Two kills in a row during sign-ins leave the next one to the user.
            Err(failure) if failure.code == Code::Expired => {}
            other => panic!("after kill {kill}: {other:?}"),
        }
        let mut profiles = laptop.home.snapshot().profiles.into_iter();
        let saved = profiles
            .find(|view| view.profile.name == name)
            .unwrap()
            .saved_secret;
        assert_ne!(
            saved,
            SavedSecret::None,
            "kill {kill} lost the key of {user}"
        );
    }
}

#[test]
fn a_hundred_kills_at_random_moments_lose_no_profile_and_no_saved_secret() {
    let laptop = Laptop::with_agent();
    let server = Simulator::start(Switches::default()).unwrap();
    laptop.home.login("first", &server.url(), USER, API_KEY);
    let mut users = BTreeSet::from([USER.to_owned()]);

    for kill in 1..=KILLS {
        // A long token takes several keyring entries, and so several writes.
        let form = if kill % 4 == 0 {
            TokenForm::Padded(6000)
        } else {
            TokenForm::Jwt
        };
        server.switch(|switches| switches.token_form = form);
        std::thread::scope(|scope| {
            scope.spawn(|| work(&laptop, &server, kill, &mut users));
            std::thread::sleep(Duration::from_micros(fastrand::u64(..200_000)));
            laptop.kill();
        });
        laptop.desktop.restart_keyring_if_dead().unwrap();
        laptop.start();
        assert_nothing_is_lost(&laptop, &server, &users, kill);
    }

    for ProfileView { profile, .. } in laptop.home.snapshot().profiles {
        if users.contains(&profile.user) {
            laptop
                .home
                .ask(sign_in(&server, &profile.name, &profile.user, None))
                .unwrap();
        }
    }
    let seen = server.counters();
    assert_eq!(seen.failed_sign_ins, 0);
    assert!(seen.refreshes > 0, "the kills met no work");
}

#[test]
fn state_files_emptied_by_a_power_cut_cost_no_profile_no_key_and_no_unasked_sign_in() {
    let laptop = Laptop::with_agent();
    let dev = laptop
        .account("dev", Switches::default())
        .multi_session(true)
        .signed_in();
    laptop.kill();
    let files = files_in(laptop.home.home().state_folder());
    assert!(files.len() >= 3, "{files:?}");
    for file in files {
        std::fs::write(file, "").unwrap();
    }

    // The lost file may have said that the key was rejected.
    laptop.start();
    dev.run(&["token"]).exits(4);
    assert_eq!(dev.sign_ins(), (1, 0));
    dev.run(&["login", "--retry-saved"]).succeeds();
    let token = dev.token();
    laptop.restart();
    assert_eq!(dev.token(), token);
    dev.run(&["can", "deploy"]).succeeds();
}
