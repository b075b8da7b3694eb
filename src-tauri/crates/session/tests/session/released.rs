//! The adapters that keep the interface of 0.2.0.
#![allow(deprecated)]

use roomkey_protocol::{
    AutoSignIn, Code, Credentials, Delivery, Failure, Handout, Profile, Route, SavedSecret, Secret,
    Slot, UnixMs, Wait,
};
use roomkey_session::*;

const NOW: Now = Now { steady: 0, wall: 0 };

#[derive(Default)]
struct Machine {
    sign_in: Option<(Ticket, String)>,
}

impl Effects<()> for Machine {
    fn write_session(&mut self, _: &str, _: &SessionFile, _: bool) -> Result<(), Failure> {
        Ok(())
    }
    fn write_accounts(&mut self, _: &AccountsFile, _: bool) -> Result<(), Failure> {
        Ok(())
    }
    fn keep(&mut self, _: &str, _: Slot, _: Option<Secret>) {}
    fn probe(&mut self, _: Request<'_>) {}
    fn sign_in(&mut self, request: Request<'_>, _: &Credentials) {
        self.sign_in = Some((request.ticket, request.route.url.clone()));
    }
    fn refresh(&mut self, _: Request<'_>, _: &Secret, _: Millis, _: Millis) {}
    fn check(&mut self, _: Request<'_>, _: &Secret) {}
    fn log_out(&mut self, _: Request<'_>, _: &Secret) {}
    fn answer(&mut self, _: &str, (): (), _: Result<Handout, Failure>, _: &Route) {}
    fn explain_wait(&mut self, (): (), _: Wait) {}
    fn notify(&mut self, _: &Profile, _: &News, _: Option<UnixMs>) {}
    fn signed_in(&mut self, _: &str, _: Ticket, _: Result<Profile, Failure>) {}
    fn signed_out(&mut self, _: &str, _: Ticket, _: bool) {}
}

#[test]
fn copies_that_are_reported_as_failed_by_their_token_leave_no_promise() {
    let (mut rules, mut machine) = (
        Accounts::new(NOW, Default::default(), 0),
        Machine::default(),
    );
    let mut order = SignInOrder::default();
    (order.profile.url, order.secret) = ("https://cr.example".into(), Some(Secret::new("key")));
    rules.open(Profile::default(), None, Ok(None));
    rules.read_keyring("", KeyringSecrets::default());
    assert_eq!(rules.status("").unwrap().route.url, "");
    rules.sign_in("", order);
    rules.settle(&mut machine);
    let ((ticket, url), token) = (machine.sign_in.unwrap(), Secret::new("token"));
    let granted = Granted::new(token.clone(), Life::default(), None);
    rules.reply("", ticket, &Route::default(), Reply::Granted(granted));
    assert_eq!(
        [&url, &rules.status("").unwrap().route.url],
        ["https://cr.example"; 2]
    );

    rules.ask("", (), Want::Copy);
    rules.ask("", (), Want::Copy);
    let is_promised = [&Secret::new("another"), &token, &token].map(|token| {
        rules.copy_failed("", token);
        rules
            .status("")
            .unwrap()
            .view
            .token
            .unwrap()
            .promised_until
            .is_some()
    });
    assert_eq!(is_promised, [true, true, false]);
}

#[test]
fn a_session_by_itself_asks_for_its_requests_and_counts_its_own_failures() {
    let policy = Policy {
        auto_sign_in: AutoSignIn::Safe,
        check_every: None,
        has_secret: true,
    };
    let outage = |delivery| Outcome::Outage {
        failure: Failure::new(Code::ServerError, "An error.", "Wait."),
        retry_after: None,
        delivery,
    };
    let granted = Outcome::Granted {
        life: Life::default(),
        server_time: None,
        multi_session: None,
        waited: 0,
    };
    let mut session = Session::<()>::new(NOW, policy, 0);
    for (outcome, strikes, saved) in [
        (outage(Delivery::Errored), 1, SavedSecret::Usable),
        (outage(Delivery::NotActedOn), 1, SavedSecret::Usable),
        (outage(Delivery::Unknown), 2, SavedSecret::Withheld),
        (granted, 0, SavedSecret::Usable),
        (Outcome::Refused, 1, SavedSecret::Withheld),
    ] {
        session.sign_in(NOW, Attempt::Saved);
        assert_eq!(
            session.next_effect(),
            Some(Effect::Send(Call::UserSignIn(Attempt::Saved)))
        );
        session.finish(NOW, outcome);
        assert_eq!(
            (session.record().strikes(), session.view().saved_secret),
            (strikes, saved)
        );
    }
}
