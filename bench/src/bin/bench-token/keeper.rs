//! A headless keeper on a real keyring, signed in to a simulator of its own.

use anyhow::Result;
use roomkey_protocol::internal::{State, Storage};
use roomkey_simulator::{API_KEY, Simulator, Switches, User};
use roomkey_tests::desktop::{Desktop, Process};
use roomkey_tests::programs::{ScratchHome, program, wait_until};

pub struct Keeper {
    pub home: ScratchHome,
    pub server: Simulator,
    pub process: Process,
}

impl Keeper {
    pub fn with_profiles(desktop: &Desktop, count: usize) -> Result<Self> {
        let (home, server) = (
            desktop.scratch_home(),
            Simulator::start(Switches::default())?,
        );
        let process =
            desktop.spawn(desktop.apply(home.command(program("roomkey")).arg("agent")))?;
        wait_until("the agent", || home.has_keeper());
        for number in 1..=count {
            let name = format!("user{number}");
            server.add_user(User::new(&name));
            home.login(&name, &server.url(), &name, API_KEY);
        }
        let keeper = Self {
            home,
            server,
            process,
        };
        wait_until("every session to be in the keyring", || keeper.is_settled());
        Ok(keeper)
    }

    pub fn is_settled(&self) -> bool {
        let mut views = self.home.snapshot().profiles.into_iter();
        views.all(|view| view.state == State::Active && view.storage == Storage::Keyring)
    }
}
