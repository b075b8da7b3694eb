//! Times whole processes against each other.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

/// Milliseconds from start to exit. The commands take turns in a random order, so that a change
/// in the machine's load falls on all alike. A first round, to warm caches, is not counted.
pub fn race<const N: usize>(mut commands: [Command; N], rounds: usize) -> Result<[Vec<f64>; N]> {
    let mut times: [Vec<f64>; N] = std::array::from_fn(|_| Vec::new());
    let mut order: [usize; N] = std::array::from_fn(|index| index);
    for round in 0..=rounds {
        fastrand::shuffle(&mut order);
        for index in order {
            let command = commands[index].stdout(Stdio::null()).stderr(Stdio::null());
            let began = Instant::now();
            let status = command.status()?;
            let time = began.elapsed().as_secs_f64() * 1000.0;
            ensure!(
                status.success(),
                "{:?} ended with {status}",
                command.get_program()
            );
            times[index].extend((round > 0).then_some(time));
        }
    }
    Ok(times)
}
