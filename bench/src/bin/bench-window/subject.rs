//! Opens and closes one app's window from its tray menu, watching only the screen and `/proc`.

use std::collections::HashMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use roomkey_bench::process::{private_memory, processor_time};
use roomkey_tests::desktop::{Desktop, Process, Tray};
use roomkey_tests::programs::{PATIENCE, wait_until};

pub const OPENINGS: usize = 20;

/// Time for an app to finish what it does in the background.
const SETTLE: Duration = Duration::from_secs(6);
const THREADS_END: Duration = Duration::from_secs(12);
const IDLE: Duration = Duration::from_secs(20);
/// A picture that has not changed for this long is finished.
const STILL: Duration = Duration::from_millis(700);

/// Memory is in MB, and counts the web engine's processes too. Times are in milliseconds.
pub struct Figures {
    pub idle: f64,
    /// In percent of one core.
    pub idle_processor: f64,
    pub idle_web_processes: usize,
    pub first_opening: f64,
    pub later_openings: Vec<f64>,
    pub after_one: f64,
    pub after_all: f64,
}

pub struct Subject<'a> {
    desktop: &'a Desktop,
    process: &'a Process,
    tray: Tray,
    title: &'a str,
}

impl<'a> Subject<'a> {
    pub fn new(desktop: &'a Desktop, process: &'a Process, title: &'a str) -> Result<Self> {
        Ok(Self {
            desktop,
            process,
            tray: desktop.tray()?,
            title,
        })
    }

    pub fn measure(&self) -> Result<Figures> {
        // An idle thread that ended during the count would take its share of the total with it.
        sleep(THREADS_END);
        let idle = self.settled_memory()?;
        let idle_processor = self.processor_use()?;
        let idle_web_processes = self.desktop.processes_named("WebKit").len();
        let first_opening = self.open_and_close()?;
        let after_one = self.settled_memory()?;
        let later_openings = (1..OPENINGS).map(|_| self.open_and_close());
        Ok(Figures {
            idle,
            idle_processor,
            idle_web_processes,
            first_opening,
            later_openings: later_openings.collect::<Result<_>>()?,
            after_one,
            after_all: self.settled_memory()?,
        })
    }

    fn settled_memory(&self) -> Result<f64> {
        sleep(SETTLE);
        let helpers = self.desktop.processes_named("WebKit");
        let all = helpers.into_iter().chain([self.process.id()]);
        all.map(private_memory).sum()
    }

    fn processor_use(&self) -> Result<f64> {
        let before = processor_time(self.process.id())?;
        sleep(IDLE);
        let used = processor_time(self.process.id())?.saturating_sub(before);
        Ok(100.0 * used.div_duration_f64(IDLE))
    }

    /// The time from the click until the screen shows nine tenths of the finished page.
    fn open_and_close(&self) -> Result<f64> {
        let mut pictures = vec![(Duration::ZERO, self.desktop.middle_of_screen()?)];
        let clicked = Instant::now();
        self.tray.click("Open")?;
        let finished = loop {
            ensure!(clicked.elapsed() < PATIENCE, "the window drew no page");
            let picture = self.desktop.middle_of_screen()?;
            let (since, last) = &pictures[pictures.len() - 1];
            if picture != *last {
                pictures.push((clicked.elapsed(), picture));
            } else if clicked.elapsed() > *since + STILL && colours(&picture).len() > 100 {
                // Only text, with its soft edges, brings this many colours.
                break picture;
            }
            sleep(Duration::from_millis(5));
        };

        self.desktop
            .close(&self.desktop.wait_for_window(self.title)?)?;
        wait_until("the web process to end", || {
            self.desktop.processes_named("WebKitWeb").is_empty()
        });
        let usable = pictures.iter().find(|(_, it)| shows(it, &finished));
        Ok(usable.map_or(f64::NAN, |(at, _)| at.as_secs_f64() * 1000.0))
    }
}

fn colours(picture: &[u32]) -> HashMap<u32, usize> {
    let mut counts = HashMap::new();
    for &colour in picture {
        *counts.entry(colour).or_default() += 1;
    }
    counts
}

/// Compares text and lines alone: wide areas of one colour are there before the content is.
fn shows(picture: &[u32], finished: &[u32]) -> bool {
    let detail: Vec<usize> = (1..finished.len())
        .filter(|&at| finished[at] != finished[at - 1])
        .collect();
    let drawn = detail.iter().filter(|&&at| picture[at] == finished[at]);
    drawn.count() * 10 >= detail.len() * 9
}
