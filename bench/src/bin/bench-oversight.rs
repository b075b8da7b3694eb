//! What tools' keys, the guard and the log cost, beside the last release, which has none of them.

#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<std::process::ExitCode> {
    measure::run()
}

#[cfg(not(target_os = "linux"))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("This benchmark runs on Linux only.")
}

#[cfg(target_os = "linux")]
mod measure {
    use std::path::PathBuf;
    use std::process::{Child, Command, ExitCode, Stdio};

    use anyhow::{Context, Result};
    use roomkey_bench::process::processor_time;
    use roomkey_bench::{Report, Target, median, race, wrk};
    use roomkey_simulator::{API_KEY, SAMPLE_PATH, Simulator, Switches, USER, VERSION_PATH};
    use roomkey_tests::programs::{Gateway, Outcome, ScratchHome, program, wait_until};

    const TOKEN_ROUNDS: usize = 2000;
    const GATEWAY_ROUNDS: usize = 30;

    /// One release's keeper, signed in to a server of its own.
    struct Side {
        program: PathBuf,
        home: ScratchHome,
        keeper: Child,
        _server: Simulator,
    }

    impl Side {
        fn start(program: PathBuf) -> Result<Self> {
            let switches = Switches {
                log_requests: false,
                ..Switches::default()
            };
            let (home, server) = (ScratchHome::new(), Simulator::start(switches)?);
            let keeper = home
                .command(&program)
                .arg("agent")
                .stderr(Stdio::null())
                .spawn()?;
            wait_until("the agent", || home.has_keeper());
            let login = format!("login --api-key-stdin --user {USER} --url {}", server.url());
            let side = Self {
                program,
                home,
                keeper,
                _server: server,
            };
            Outcome::of(&mut side.command(&login), API_KEY).succeeds();
            Ok(side)
        }

        fn command(&self, words: &str) -> Command {
            let mut command = self.home.command(&self.program);
            command.args(words.split(' '));
            command
        }

        fn run(&self, words: &str) -> Outcome {
            Outcome::of(&mut self.command(words), "").succeeds()
        }

        /// The keeper's processor time for each request, in microseconds.
        fn load(&self, gateway: &Gateway, request: &str, path: &str) -> Result<f64> {
            let before = processor_time(self.keeper.id())?;
            let load = wrk::run(
                request,
                &format!("{}{path}", gateway.url),
                &gateway.key,
                32,
                1,
            )?;
            let used = processor_time(self.keeper.id())?.saturating_sub(before);
            Ok(used.as_secs_f64() * 1e6 / load.requests)
        }
    }

    pub fn run() -> Result<ExitCode> {
        let released = std::env::var_os("ROOMKEY_RELEASED_CLI")
            .context("run `cargo xtask bench oversight`")?;
        let (old, new) = (
            Side::start(released.into())?,
            Side::start(program("roomkey"))?,
        );
        let mut report = Report::new("Keys, the guard and the log");

        let commands = [&old, &new].map(|side| side.command("token --no-start"));
        let [before, after] = race(commands, TOKEN_ROUNDS)?.map(|times| median(&times));
        report.figure("`roomkey token` in the last release", before, "ms");
        report.target("Today's ÷ that", after / before, "×", Target::AtMost(1.02));

        new.run("profile set default --guard on");
        let plain: Gateway = serde_json::from_value(old.run("gateway --json").json())?;
        let keyed: Gateway =
            serde_json::from_value(new.run("key add bench --read-only --json").json())?;
        for (name, request, path) in [
            ("A GET", wrk::GET, VERSION_PATH),
            ("A search", wrk::SEARCH, SAMPLE_PATH),
        ] {
            let (mut times, mut ratios) = (Vec::new(), Vec::new());
            for _ in 0..GATEWAY_ROUNDS {
                let before = old.load(&plain, request, path)?;
                ratios.push(new.load(&keyed, request, path)? / before);
                times.push(before);
            }
            report.figure(
                &format!("{name} through the last release's gateway"),
                median(&times),
                "µs",
            );
            report.target("Today's ÷ that", median(&ratios), "×", Target::Under(1.05));
        }
        for mut side in [old, new] {
            side.home.stop_keeper();
            side.keeper.wait()?;
        }
        Ok(report.finish())
    }
}
