//! Signing in on Control Room's own page, in the real window.

mod confinement;
mod connection;
mod endings;
mod loading;
mod other_address;
mod pop_ups;
mod signing_in;

use std::time::Duration;

use roomkey_simulator::{Endpoint, Fault, Simulator, Switches, WebApp};
use roomkey_tests::programs::{Outcome, wait_until};

use crate::rig::{Account, Laptop};

/// How the titles of windows on the two sites begin.
const PROVIDER: &str = "localhost:";
const SERVER: &str = "127.0.0.1:";

fn with_web_app<'a>(
    laptop: &'a Laptop,
    name: &'a str,
    set: impl FnOnce(&mut WebApp),
) -> Account<'a> {
    let dev = laptop.account(name, Switches::default());
    let mut settings = WebApp::default();
    set(&mut settings);
    dev.server.serve_web_app(settings).unwrap();
    dev
}

fn html(body: &str) -> Fault {
    Fault::Custom {
        status: 200,
        headers: vec![("content-type".into(), "text/html; charset=utf-8".into())],
        body: body.into(),
    }
}

/// A site that is no Control Room. It records what its pages send to the echo route.
fn other_site() -> Simulator {
    let site = Simulator::start(Switches::default()).unwrap();
    site.fail(Endpoint::SignInType, Fault::Status(404));
    site
}

/// How the title of a window on `site` begins.
fn title_on(site: &Simulator) -> String {
    format!("{SERVER}{} .not encrypted.", site.port())
}

/// Runs `roomkey login --web` while the user does something in its window.
fn on_page(dev: &Account, options: &[&str], input: &str, user: impl FnOnce()) -> Outcome {
    let url = dev.server.url();
    let arguments = [&["login", "--web", "--url", &url], options].concat();
    let outcome = std::thread::scope(|scope| {
        let command = scope.spawn(|| dev.pipe(&arguments, input));
        let acted = std::panic::catch_unwind(std::panic::AssertUnwindSafe(user));
        if let Err(panic) = acted {
            // Or the command would wait ten minutes for it.
            dev.laptop.kill();
            eprintln!("{:?}", command.join());
            std::panic::resume_unwind(panic);
        }
        command.join().unwrap()
    });
    is_gone(dev.laptop);
    outcome
}

#[track_caller]
fn signs_in(dev: &Account) {
    on_page(dev, &[], "", || pass_provider(dev.laptop)).succeeds();
}

fn pass_provider(laptop: &Laptop) {
    laptop.desktop.submit_form_on(PROVIDER).unwrap();
}

fn close(laptop: &Laptop, title: &str) {
    let window = laptop.desktop.wait_for_window(title).unwrap();
    laptop.desktop.close(&window).unwrap();
}

/// Waits until the server has had this many requests for pages, and the last has been drawn.
fn wait_for_pages(dev: &Account, count: usize) {
    wait_until("a page", || {
        dev.server.requests_to(Endpoint::Page).len() >= count
    });
    std::thread::sleep(Duration::from_secs(2));
}

/// No process of the window is left, and so no memory.
#[track_caller]
fn is_gone(laptop: &Laptop) {
    wait_until("the window's processes to end", || {
        laptop.desktop.processes_named("WebKit").is_empty()
            && laptop
                .desktop
                .window(PROVIDER)
                .or(laptop.desktop.window(SERVER))
                .is_none()
    });
}
