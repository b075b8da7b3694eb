//! One user whose name is spelt in several ways.

use roomkey_protocol::internal::SavedSecret;
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{Event, FailedSignIn, HOUR, Incident, MINUTE};

use crate::story::{NIGHT, RESTART, Story};

const LOOK_ALIKES: [&str; 3] = [r"CORP\dev", "dev", "Dev@corp"];

#[test]
fn a_replaced_key_costs_two_tries_at_most_under_all_spellings_together() {
    for spellings in [&LOOK_ALIKES[..], &["dev", "d.smith@corp.example"]] {
        for (reply, failures) in [(FailedSignIn::Refused, 1), (FailedSignIn::ServerError, 2)] {
            let mut story = Story::with_spellings(spellings, |switches| {
                (switches.multi_session, switches.failed_sign_in) = (true, reply)
            });
            (1..spellings.len()).for_each(|profile| story.signs_in_to(profile));
            story.happen(Event::RegenerateKey);
            for event in [NIGHT, RESTART] {
                story.happen(event);
                story.pass(5 * HOUR);
                assert_eq!(story.failed_sign_ins(), failures, "{spellings:?}");
            }
        }
    }
}

#[test]
fn a_key_that_was_rejected_is_not_sent_under_a_new_spelling() {
    let mut story = Story::with_spellings(&LOOK_ALIKES, |_| {});
    story.happen(Event::RegenerateKey);
    for profile in 0..3 {
        story.choose(profile);
        story.user_does(Incident::SendOldKey);
    }
    assert_eq!(story.failed_sign_ins(), 1);
}

#[test]
fn a_profile_that_was_only_ever_signed_out_shares_the_count_after_a_restart() {
    let mut story = Story::with_spellings(&LOOK_ALIKES, |_| {});
    story.user_does(Incident::SendOldKey);
    story.choose(1);
    story.happen(Event::SignOut);
    story.happen(RESTART);
    story.user_does(Incident::SendOldKey);
    assert_eq!(story.failed_sign_ins(), 1);
}

#[test]
fn a_key_rejected_under_a_name_that_never_worked_gets_a_second_try_and_no_third() {
    let mut story = Story::with_spellings(&LOOK_ALIKES, |_| {});
    story.happen(Event::RegenerateKey);
    let failures = [1, 1, 2, 0].map(|profile| {
        story.choose(profile);
        story.user_does(Incident::SendOldKey);
        story.failed_sign_ins()
    });
    assert_eq!(failures, [1, 1, 2, 2]);
}

#[test]
fn typos_under_a_new_spelling_withhold_the_saved_key_until_the_next_success() {
    let mut story = Story::with_spellings(&LOOK_ALIKES, |_| {});
    story.choose(1);
    story.user_does(Incident::MistypePassword);
    story.user_does(Incident::MistypePassword);
    story.choose(0);
    assert_eq!(story.view().saved_secret, SavedSecret::Withheld);
    story.signs_in_to(0);
    story.happen(RESTART);
    story.happen(NIGHT);
    assert_eq!(story.promise(Want::Token), 5 * MINUTE);
}

#[test]
fn a_first_sign_in_under_a_new_spelling_holds_back_the_token_that_it_ends() {
    let mut story = Story::with_spellings(&LOOK_ALIKES, |_| {});
    story.choose(1);
    story.happen(Event::SignIn);
    story.choose(0);
    assert!(story.ask(Want::Token).result.is_err());
}

#[test]
fn a_new_key_in_one_profile_does_not_set_another_trying_the_old_one_again() {
    for spellings in [&LOOK_ALIKES[..2], &["dev", "dev"]] {
        let mut story = Story::with_spellings(spellings, |switches| {
            (switches.multi_session, switches.failed_sign_in) = (true, FailedSignIn::ServerError)
        });
        story.signs_in_to(1);
        story.happen(Event::RegenerateKey);
        story.happen(NIGHT);
        story.pass(HOUR);
        assert_eq!(story.failed_sign_ins(), 2);

        story.signs_in_to(0);
        for _ in 0..2 {
            story.pass(HOUR);
            assert_eq!(story.failed_sign_ins(), 0, "{spellings:?}");
            story.happen(RESTART);
        }
        story.happen(NIGHT);
        story.promise(Want::Token);
    }
}
