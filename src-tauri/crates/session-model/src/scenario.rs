//! Random days in the life of a laptop, from a seed.

use fastrand::Rng;
use roomkey_protocol::internal::State;
use roomkey_session::internal::{Millis, Want};

use crate::browser::Browsing;
use crate::event::{Event, Incident};
use crate::network::{Obstruction, Outage};
use crate::referee::{Tally, Violation};
use crate::server::Switches;
use crate::user::SPELLINGS;
use crate::world::World;
use crate::{HOUR, MINUTE, SECOND};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Weather {
    /// Anything can happen, to as many as three profiles of one account.
    Wild,
    /// Only troubles that a session is promised to outlive, one at a time.
    ShortOutages,
}

#[derive(Debug, Clone, Copy)]
enum Happening {
    Event(Event),
    Incident(Incident),
}

/// Runs `events` random events. An error names the violation and what led up to it.
pub fn run(seed: u64, weather: Weather, events: usize) -> Result<Tally, String> {
    play(seed, weather, events, false)
}

/// Runs them in wild weather, for a user who works in the browser and shares its session, and who
/// guards profiles now and then.
pub fn run_with_browser(seed: u64, events: usize) -> Result<Tally, String> {
    play(seed, Weather::Wild, events, true)
}

fn play(seed: u64, weather: Weather, events: usize, browses: bool) -> Result<Tally, String> {
    let mut rng = Rng::with_seed(seed);
    let mut switches = Switches::random(&mut rng);
    let mut profiles = [1, 2, 2, 3][rng.usize(..4)];
    if weather == Weather::ShortOutages {
        // Below 40 s, the least time-out of a request is more than L/20.
        (switches.life, switches.absolute_limit) = (switches.life.max(40 * SECOND), None);
        profiles = 1;
    }
    let life = switches.life;
    let spellings: Vec<_> = (0..profiles)
        .map(|_| SPELLINGS[rng.usize(..SPELLINGS.len())])
        .collect();
    let mut world = World::with_spellings(switches, seed, &spellings);
    world.happen(Event::SetClock(rng.i64(-15 * HOUR..=15 * HOUR)));
    world.happen(Event::SignIn);

    let mut history = Vec::with_capacity(events);
    for _ in 0..events {
        let profile = rng.usize(..profiles);
        world.choose(profile);
        let steps = match weather {
            Weather::Wild if browses && rng.u8(..25) == 0 => any_guarding(&mut rng, life),
            Weather::Wild if browses && rng.bool() => any_browsing(&mut rng, life),
            Weather::Wild if rng.u8(..50) == 0 => refresh_given_up_on(&mut rng, life),
            Weather::Wild if rng.u8(..100) == 0 => job_with_locked_keyring(&mut rng, life),
            Weather::Wild if rng.u8(..100) == 0 => copies_that_fail(&mut rng, life),
            Weather::Wild if rng.u8(..if world.keyring_is_locked() { 8 } else { 80 }) == 0 => {
                let turn = Incident::LockKeyring(!world.keyring_is_locked());
                vec![(Happening::Incident(turn), span(&mut rng, life))]
            }
            Weather::Wild if rng.u8(..3) == 0 => {
                vec![(
                    Happening::Incident(any_incident(&mut rng, life)),
                    span(&mut rng, life),
                )]
            }
            Weather::Wild => {
                let event = any_event(&mut rng, life, &world);
                vec![(Happening::Event(event), span(&mut rng, life))]
            }
            Weather::ShortOutages => survivable(&mut rng, life),
        };
        for (happening, then) in steps {
            history.push((world.now, (profile, happening)));
            match happening {
                Happening::Event(event) => world.happen(event),
                Happening::Incident(incident) => world.befall(incident),
            }
            world.pass(then);
        }
        let lost = weather == Weather::ShortOutages
            && (world.view().state != State::Active
                || world.verdict().is_ok_and(|tally| tally.auto_sign_ins > 0));
        world.require(!lost, Violation::LostToShortOutage);
        if let Some((finding, at)) = finding(&world) {
            let events = recent(&history, at);
            let sent = recent(&world.sent, at);
            return Err(format!(
                "seed {seed}: {finding}\nprofiles for {spellings:?}, {switches:?}\nevents:{events}\nsent:{sent}"
            ));
        }
        world.answers.clear();
        world.waits.clear();
        world.news.clear();
        world.sent.drain(..world.sent.len().saturating_sub(32));
    }
    world
        .verdict()
        .map_err(|violation| format!("seed {seed}: {violation:?}"))
}

fn finding(world: &World) -> Option<(String, Millis)> {
    let violation = world
        .verdict()
        .err()
        .map(|(it, at)| (format!("{it:?}"), at));
    violation.or(world.lapse().map(|(it, at)| (format!("{it:?}"), at)))
}

/// The last few entries up to `at`, timed from it.
fn recent<T: std::fmt::Debug>(entries: &[(Millis, T)], at: Millis) -> String {
    let entries = &entries[..entries.partition_point(|(time, _)| *time <= at)];
    let lines = entries[entries.len().saturating_sub(12)..].iter();
    lines
        .map(|(time, entry)| format!("\n  {:>10} ms {entry:?}", time - at))
        .collect()
}

/// A time between an instant, which lands inside a request, and more than a lifetime.
fn span(rng: &mut Rng, life: Millis) -> Millis {
    let longest = [50, life / 40, life / 8, life / 2, life * 3 / 2][rng.usize(..5)];
    rng.i64(0..=longest)
}

fn absence(rng: &mut Rng, life: Millis) -> Millis {
    if rng.u8(..8) == 0 {
        rng.i64(life..40 * life)
    } else {
        span(rng, life)
    }
}

/// Gives `most` half of the time, since that is where a promise is tightest.
fn up_to(rng: &mut Rng, most: Millis) -> Millis {
    if rng.bool() { most } else { rng.i64(1..=most) }
}

/// Each happening comes with the time that passes after it.
fn survivable(rng: &mut Rng, life: Millis) -> Vec<(Happening, Millis)> {
    use {Obstruction::*, Outage::*};
    let outage = |rng: &mut Rng, time| match rng.usize(..6) {
        4 => Happening::Incident(Incident::Obstruction(Balancer, time)),
        5 => Happening::Incident(Incident::Obstruction(Firewall, time)),
        kind => Happening::Event(Event::Outage(
            [Unreachable, Silent, Erroring, RateLimited][kind],
            time,
        )),
    };
    let rest = life / 8 + rng.i64(0..life);
    match rng.u8(..12) {
        0 => vec![(
            Happening::Incident(Incident::RetryAfter(HOUR)),
            2 * life + rest,
        )],
        1 => {
            let delay = up_to(rng, (119 * SECOND).min(life / 5));
            let slow = [SlowReplies(delay), SlowRequests(delay)][rng.usize(..2)];
            vec![(
                Happening::Incident(Incident::Obstruction(slow, life)),
                2 * life + rest,
            )]
        }
        2 => {
            let (every, lasts, time) = (life / 100, 2 * life, up_to(rng, life * 15 / 100));
            let (before, poll) = (rng.i64(0..life), Incident::Poll { every, lasts });
            vec![
                (Happening::Incident(poll), before),
                (outage(rng, time), 3 * life - before),
            ]
        }
        _ => {
            let time = up_to(rng, life * 4 / 10 - 1);
            vec![(outage(rng, time), time + rest)]
        }
    }
}

/// Chance alone would seldom put a caller between such a refresh and its effect.
fn refresh_given_up_on(rng: &mut Rng, life: Millis) -> Vec<(Happening, Millis)> {
    let late = Obstruction::BalancerGivesUp(span(rng, life).min(119 * SECOND));
    vec![
        (Happening::Incident(Incident::Obstruction(late, 5)), 0),
        (Happening::Event(Event::Ask(Want::Refresh)), life / 100),
        (Happening::Event(Event::Ask(Want::Token)), span(rng, life)),
    ]
}

/// A job sends an old key at every start, and the keyring is locked for some of the starts.
fn job_with_locked_keyring(rng: &mut Rng, life: Millis) -> Vec<(Happening, Millis)> {
    let restart = Event::Restart {
        down: SECOND,
        set_clock: 0,
    };
    let round = |_| {
        [
            (
                Happening::Incident(Incident::LockKeyring(rng.u8(..4) > 0)),
                0,
            ),
            (Happening::Event(restart), 0),
            (Happening::Incident(Incident::SendOldKey), life / 50),
        ]
    };
    (0..3).flat_map(round).collect()
}

/// Copies that fail in any order, and then a caller who must wait for whatever is still promised.
fn copies_that_fail(rng: &mut Rng, life: Millis) -> Vec<(Happening, Millis)> {
    let copy = |_| match rng.u8(..4) {
        0 => (
            Happening::Event(Event::Ask(Want::Copy)),
            span(rng, life / 4),
        ),
        _ => (
            Happening::Incident(Incident::SlowFailedCopy(rng.i64(1..100))),
            rng.i64(0..50),
        ),
    };
    let mut steps: Vec<_> = (0..3).map(copy).collect();
    let long = Event::Ask(Want::AtLeast(life * 3 / 4));
    steps.push((Happening::Event(long), span(rng, life)));
    steps
}

fn any_guarding(rng: &mut Rng, life: Millis) -> Vec<(Happening, Millis)> {
    let steps = [
        Happening::Incident(Incident::Guard(true)),
        Happening::Incident(Incident::LiftGuard(span(rng, life))),
        Happening::Event(Event::Ask(Want::AtLeast(life / 2))),
        Happening::Event(Event::Ask(Want::AtLeast(life * 3 / 4))),
        Happening::Incident(Incident::Guard(rng.u8(..4) == 0)),
    ];
    steps.map(|step| (step, span(rng, life))).into()
}

fn any_browsing(rng: &mut Rng, life: Millis) -> Vec<(Happening, Millis)> {
    let browse = |browsing| Happening::Incident(Incident::Browse(browsing));
    let browsing = match rng.u8(..160) {
        0..15 => {
            let sign_in = browse(Browsing::SignIn { colleague: false });
            return vec![
                (sign_in, SECOND),
                (browse(Browsing::Share), span(rng, life)),
            ];
        }
        15..30 => Browsing::SignIn {
            colleague: rng.u8(..4) == 0,
        },
        30..35 => Browsing::Share,
        35..42 => Browsing::SignOut,
        42..62 => Browsing::Open,
        62..74 => Browsing::Close,
        74..84 => Browsing::Freeze(rng.bool()),
        84..90 => Browsing::LoseHost(span(rng, life)),
        90..100 => Browsing::RenewAt(rng.i64(life / 10..life * 3 / 2)),
        100..110 => Browsing::KeepInMemory(rng.u8(..4) > 0),
        110..125 => Browsing::Call,
        125..131 => Browsing::Erase,
        131..137 => Browsing::PutBack,
        137..140 => Browsing::StopSharing,
        140.. => {
            let refresh = Happening::Event(Event::Ask(Want::Refresh));
            let steps = [Browsing::Erase, Browsing::Open, Browsing::PutBack].map(browse);
            let steps = [steps[0], refresh, steps[1], steps[2]].into_iter();
            let mut steps: Vec<_> = steps.filter(|_| rng.u8(..3) > 0).collect();
            steps.push(browse(Browsing::Call));
            let pause = |step| (step, rng.i64(0..3 * SECOND));
            return steps.into_iter().map(pause).collect();
        }
    };
    vec![(browse(browsing), span(rng, life))]
}

fn any_incident(rng: &mut Rng, life: Millis) -> Incident {
    use Obstruction::*;
    match rng.u8(..115) {
        0..24 => {
            let delay = span(rng, life).min(119 * SECOND);
            let kinds = [
                Balancer,
                BalancerGivesUp(delay),
                Firewall,
                SlowReplies(delay),
                SlowRequests(delay),
            ];
            Incident::Obstruction(kinds[rng.usize(..5)], absence(rng, life).min(4 * life))
        }
        24..26 => Incident::FailedCopy,
        26..30 => Incident::RetryAfter(absence(rng, life)),
        30..36 => Incident::DiskFull(span(rng, life)),
        36..46 => Incident::SendOldKey,
        46..52 => Incident::MistypePassword,
        52..59 => Incident::SignInWithPassword {
            remember: rng.u8(..4) == 0,
        },
        59..63 => Incident::Paste {
            colleague: rng.bool(),
        },
        63..66 => Incident::SignInOnPage {
            colleague: rng.bool(),
        },
        66..71 => Incident::Poll {
            every: rng.i64(life / 200..life / 8),
            lasts: span(rng, life),
        },
        71..76 => Incident::Exec(Want::Token, span(rng, life)),
        76..86 => Incident::Exec(Want::AtLeast(rng.i64(0..life)), span(rng, life)),
        86..89 => Incident::Calls {
            each: rng.i64(life / 400..life / 100),
            lasts: span(rng, life),
        },
        89..100 => Incident::Call(span(rng, life)),
        _ => Incident::CheckedCopy,
    }
}

fn any_event(rng: &mut Rng, life: Millis, world: &World) -> Event {
    // The server's clock is read to a second, which cannot settle the age of an 8 s token.
    let clock_change = |rng: &mut Rng| match rng.u8(..3) {
        _ if life < 2 * MINUTE => 0,
        0 => rng.i64(-15 * HOUR..=15 * HOUR),
        _ => span(rng, life) * if rng.bool() { 1 } else { -1 },
    };
    let state = world.view().state;
    let needs_user = matches!(state, State::SignedOut | State::SigninNeeded);
    match rng.u8(..100) {
        0..15 if needs_user && world.failed_sign_ins() >= 3 => Event::Unlock,
        0..15 if needs_user => Event::SignIn,
        0..8 if state == State::Paused => Event::Pause(false),
        0..30 => Event::Ask(Want::Token),
        30..40 => Event::Ask(Want::AtLeast(rng.i64(0..life))),
        40..48 => Event::Ask(Want::Copy),
        48..55 => Event::Ask(Want::Call),
        55..57 => Event::Ask(Want::Refresh),
        57..65 => Event::Sleep(absence(rng, life)),
        65..70 => Event::SetClock(clock_change(rng)),
        70..78 => Event::Restart {
            down: absence(rng, life),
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
                absence(rng, life).min(4 * life),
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
