//! The company's policy binds the rules, and deletes nothing.

use roomkey_protocol::internal::{Code, CompanyPolicy, SavedSecret, Servers};
use roomkey_session::internal::Want;
use roomkey_session_model::internal::{Incident, MINUTE};

use crate::story::{NIGHT, RESTART, Story};

fn set(story: &mut Story, change: impl FnOnce(&mut CompanyPolicy)) {
    let mut policy = CompanyPolicy::default();
    change(&mut policy);
    story.set_company_policy(policy);
}

#[test]
fn a_guarded_server_stays_guarded_whatever_the_profile_says_and_a_person_can_lift_it() {
    let mut story = Story::new();
    set(&mut story, |it| it.guarded_servers = Servers::All);
    story.befall(Incident::Guard(false));
    story.signs_in_to(0);
    story.happen(RESTART);
    assert_eq!(story.refusal(Want::Token), Code::Guarded);
    story.befall(Incident::Guard(true));
    story.befall(Incident::LiftGuard(MINUTE));
    story.promise(Want::Token);
    story.pass(MINUTE);
    story.befall(Incident::Guard(false));
    assert_eq!(story.refusal(Want::Token), Code::Guarded);
    set(&mut story, |_| {});
    story.promise(Want::Token);
}

#[test]
fn a_server_that_is_not_allowed_gets_no_sign_in_and_nobody_gets_its_token() {
    let mut story = Story::new();
    set(&mut story, |it| it.allowed_servers = Servers::Only(vec![]));
    for want in [Want::Token, Want::Call, Want::Copy, Want::Refresh] {
        assert_eq!(story.refusal(want), Code::Policy);
    }
    story.signs_in_to(0);
    assert_eq!(story.sent, []);
    set(&mut story, |_| {});
    story.promise(Want::Token);
    assert_eq!(story.view().saved_secret, SavedSecret::Usable);
}

#[test]
fn a_saved_password_is_neither_sent_nor_erased_and_serves_again_when_the_policy_goes() {
    let mut story = Story::new();
    story.user_does(Incident::SignInWithPassword { remember: true });
    set(&mut story, |it| it.saved_passwords = false);
    story.sent.clear();
    story.user_does(Incident::SignInWithPassword { remember: true });
    assert_eq!(story.sent, []);
    story.user_does(Incident::SignInWithPassword { remember: false });
    story.happen(NIGHT);
    story.happen(RESTART);
    assert_eq!(story.refusal(Want::Token), Code::Expired);
    assert_eq!(story.auto_sign_ins().len(), 0);

    set(&mut story, |_| {});
    story.promise(Want::Token);
    assert_eq!(story.auto_sign_ins().len(), 1);
}

#[test]
fn a_saved_api_key_is_no_password() {
    let mut story = Story::new();
    set(&mut story, |it| it.saved_passwords = false);
    story.happen(NIGHT);
    story.promise(Want::Token);
}
