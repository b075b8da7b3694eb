//! Random days in the life of a laptop, from a seed.

use fastrand::Rng;
use roomkey_protocol::State;
use roomkey_session::{Millis, Want};

use crate::{HOUR, MINUTE, Outage, SECOND, Switches, Tally, Violation, World};

#[derive(Debug, Clone, Copy)]
pub enum Event {
    Ask(Want),
    /// The user signs in with the right key.
    SignIn,
    Mistype,
    SignOut,
    Pause(bool),
    Sleep(Millis),
    SetClock(Millis),
    Restart {
        down: Millis,
        set_clock: Millis,
    },
    Outage(Outage, Millis),
    BrowserSignIn,
    RegenerateKey,
    /// An administrator enables the account again.
    Unlock,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Weather {
    /// Anything can happen.
    Wild,
    /// No callers, and only outages shorter than 0.4 L: the session must never be lost.
    ShortOutages,
}

/// Runs `events` random events. An error names the violation and what led up to it.
pub fn run(seed: u64, weather: Weather, events: usize) -> Result<Tally, String> {
    let mut rng = Rng::with_seed(seed);
    let mut switches = Switches::random(&mut rng);
    if weather == Weather::ShortOutages {
        // Below 40 s, the least time-out of a request is more than L/20.
        (switches.life, switches.absolute_limit) = (switches.life.max(40 * SECOND), None);
    }
    let life = switches.life;
    let mut world = World::new(switches, seed);
    world.happen(Event::SetClock(rng.i64(-15 * HOUR..=15 * HOUR)));
    world.happen(Event::SignIn);

    let mut history = Vec::with_capacity(events);
    for _ in 0..events {
        let (event, then) = match weather {
            Weather::Wild => (any_event(&mut rng, life, &world), span(&mut rng, life)),
            Weather::ShortOutages => short_outage(&mut rng, life),
        };
        history.push((world.now, event));
        world.happen(event);
        world.pass(then);
        let lost = weather == Weather::ShortOutages
            && (world.view().state != State::Active
                || world.verdict().is_ok_and(|tally| tally.auto_sign_ins > 0));
        world.require(!lost, Violation::LostToShortOutage);
        if let Err((violation, at)) = world.verdict() {
            let events = recent(&history, at);
            let sent = recent(&world.sent, at);
            return Err(format!(
                "seed {seed}: {violation:?}\n{switches:?}\nevents:{events}\nsent:{sent}"
            ));
        }
        world.answers.clear();
        world.news.clear();
        world.sent.drain(..world.sent.len().saturating_sub(32));
    }
    world
        .verdict()
        .map_err(|violation| format!("seed {seed}: {violation:?}"))
}

/// The last few entries up to `at`, timed from it.
fn recent<T: std::fmt::Debug>(entries: &[(Millis, T)], at: Millis) -> String {
    let entries = &entries[..entries.partition_point(|(time, _)| *time <= at)];
    let lines = entries[entries.len().saturating_sub(10)..].iter();
    lines
        .map(|(time, entry)| format!("\n  {:>10} ms {entry:?}", time - at))
        .collect()
}

/// From an instant, which lands inside a request, to more than a lifetime.
fn span(rng: &mut Rng, life: Millis) -> Millis {
    let longest = [50, life / 40, life / 8, life / 2, life * 3 / 2][rng.usize(..5)];
    rng.i64(0..=longest)
}

fn short_outage(rng: &mut Rng, life: Millis) -> (Event, Millis) {
    let kind = [
        Outage::Unreachable,
        Outage::Silent,
        Outage::Erroring,
        Outage::RateLimited,
    ][rng.usize(..4)];
    let longest = life * 4 / 10 - 1;
    let time = if rng.bool() {
        longest
    } else {
        rng.i64(1..=longest)
    };
    (
        Event::Outage(kind, time),
        time + life / 8 + rng.i64(0..life),
    )
}

fn any_event(rng: &mut Rng, life: Millis, world: &World) -> Event {
    let absence = |rng: &mut Rng| {
        if rng.u8(..8) == 0 {
            rng.i64(life..40 * life)
        } else {
            span(rng, life)
        }
    };
    // The server's clock is read to a second, which cannot settle the age of an 8 s token.
    let clock_change = |rng: &mut Rng| match rng.u8(..3) {
        _ if life < 2 * MINUTE => 0,
        0 => rng.i64(-15 * HOUR..=15 * HOUR),
        _ => span(rng, life) * if rng.bool() { 1 } else { -1 },
    };
    let needs_user = matches!(world.view().state, State::SignedOut | State::SigninNeeded);
    match rng.u8(..100) {
        0..15 if needs_user && world.failed_sign_ins() >= 3 => Event::Unlock,
        0..15 if needs_user => Event::SignIn,
        0..8 if world.view().state == State::Paused => Event::Pause(false),
        0..30 => Event::Ask(Want::Token),
        30..40 => Event::Ask(Want::AtLeast(rng.i64(0..life))),
        40..48 => Event::Ask(Want::Copy),
        48..55 => Event::Ask(Want::Call),
        55..57 => Event::Ask(Want::Refresh),
        57..65 => Event::Sleep(absence(rng)),
        65..70 => Event::SetClock(clock_change(rng)),
        70..78 => Event::Restart {
            down: absence(rng),
            set_clock: if rng.u8(..4) == 0 {
                clock_change(rng)
            } else {
                0
            },
        },
        78..90 => {
            use Outage::*;
            Event::Outage(
                [Unreachable, Silent, Erroring, RateLimited, LosingReplies][rng.usize(..5)],
                absence(rng).min(4 * life),
            )
        }
        90..93 => Event::BrowserSignIn,
        93..95 => Event::RegenerateKey,
        95..97 => Event::Mistype,
        97 => Event::SignIn,
        98 => Event::SignOut,
        _ => Event::Pause(true),
    }
}
