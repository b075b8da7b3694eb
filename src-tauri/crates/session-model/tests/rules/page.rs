//! Taking a token from Control Room's own sign-in page.

use roomkey_protocol::internal::{Code, Failure, PageSight, Remedy, SavedSecret, Secret, State};
use roomkey_session::internal::{Now, PAGE_LIMIT, PageWatch, Want};
use roomkey_session_model::internal::{Incident, MINUTE, SECOND};

use crate::story::Story;

const SERVER: &str = "https://cr.example";
const PROVIDER: &str = "https://login.example";

fn at(time: i64) -> Now {
    Now {
        steady: time,
        wall: time,
    }
}

fn sight(origin: &str, stored: Option<&str>) -> PageSight {
    PageSight::new(origin.into(), stored.map(Secret::new))
}

#[test]
fn only_the_profiles_exact_origin_can_offer_a_token() {
    let mut watch = PageWatch::new(at(0), SERVER.into());
    for other in [
        PROVIDER,
        "http://cr.example",
        "https://cr.example:8443",
        "https://cr.example.test",
        "null",
    ] {
        assert_eq!(watch.candidate(at(0), sight(other, Some("decoy"))), None);
    }
    assert!(
        watch
            .candidate(at(0), sight(SERVER, Some("token")))
            .is_some()
    );
}

#[test]
fn each_other_address_is_asked_about_once_and_a_control_room_there_is_only_offered() {
    let mut watch = PageWatch::new(at(0), SERVER.into());
    let mut visit = |origins: &[&str]| {
        let mut sight = sight(SERVER, None);
        sight.visited = origins.iter().map(ToString::to_string).collect();
        watch.new_origins(&sight)
    };
    let long = format!("https://{}.example", "a".repeat(100));
    assert_eq!(
        visit(&["null", SERVER, PROVIDER, &long, PROVIDER]),
        [PROVIDER]
    );
    assert_eq!(visit(&[PROVIDER]), [""; 0]);
    let asked = (0..40).flat_map(|number| visit(&[&format!("https://{number}.example")]));
    assert_eq!(asked.count(), 15);

    let url = "https://real.example".to_owned();
    let failure = watch.led_to(url.clone());
    assert_eq!(watch.candidate(at(0), sight(&url, Some("token"))), None);
    assert_eq!(failure.remedy, Some(Remedy::UseAddress { url }));
}

#[test]
fn a_refused_token_is_asked_about_again_now_and_then_and_a_new_one_at_once() {
    let mut watch = PageWatch::new(at(0), SERVER.into());
    let mut asked = Vec::new();
    for second in 0..12 {
        let now = at(second * SECOND);
        if let Some(token) = watch.candidate(now, sight(SERVER, Some("early"))) {
            asked.push(second);
            watch.turn_down(now, token, None);
        }
    }
    assert_eq!(asked, [0, 1, 3, 7, 11]);
    assert!(
        watch
            .candidate(at(11 * SECOND), sight(SERVER, Some("real")))
            .is_some()
    );
}

#[test]
fn the_time_is_up_by_either_clock() {
    let watch = PageWatch::new(at(0), SERVER.into());
    assert_eq!(watch.check_time(at(PAGE_LIMIT - 1)), Ok(()));
    for (steady, wall) in [(PAGE_LIMIT, 0), (0, PAGE_LIMIT)] {
        let failure = watch.check_time(Now { steady, wall }).unwrap_err();
        assert!(failure.cause.contains("after 10m"), "{failure}");
    }
}

#[test]
fn a_closed_page_says_how_far_it_got() {
    let mut watch = PageWatch::new(at(0), SERVER.into());
    let says = |watch: &PageWatch, code, words| {
        let failure = watch.closed();
        assert!(
            failure.code == code && failure.cause.contains(words),
            "{failure}"
        );
    };
    watch.candidate(at(0), sight(SERVER, None));
    watch.candidate(at(0), sight(PROVIDER, None));
    says(&watch, Code::SignedOut, "nobody signed in");
    watch.candidate(at(0), sight(SERVER, None));
    says(&watch, Code::SecretNeeded, "kept no token");
    watch.turn_down(at(0), Secret::new("token"), None);
    says(&watch, Code::SecretNeeded, "did not accept");
    let outage = Failure::new(Code::Dns, "No such server.", "Wait.");
    watch.turn_down(at(0), Secret::new("token"), Some(outage));
    says(&watch, Code::Dns, "No such server");
}

#[test]
fn a_colleague_on_the_page_changes_nothing_and_is_signed_out_again() {
    for token_only_refresh in [false, true] {
        let mut story = Story::with(|switches| switches.token_only_refresh = token_only_refresh);
        story.befall(Incident::SignInOnPage { colleague: true });
        story.pass(2 * SECOND);
        assert!(!story.newest_token_lives());
        assert_eq!(story.promise(Want::Token), 5 * MINUTE);

        story.befall(Incident::SignInOnPage { colleague: false });
        story.pass(2 * SECOND);
        assert!(story.newest_token_lives());
        assert_eq!(
            (story.view().state, story.view().saved_secret),
            (State::Active, SavedSecret::Usable)
        );
    }
}
