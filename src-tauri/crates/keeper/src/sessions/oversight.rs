//! Asks the rules whether a use of a session may pass, and writes it in the log.

use roomkey_gateway::internal::{Admission, Ending, Stop, Usage};
use roomkey_protocol::internal::{CallKind, Caller, Code, Failure, LogKind};
use roomkey_session::internal::{Millis, Use};

use super::Sessions;
use crate::machine::record::{Event, Remark};
use crate::machine::stopping;

fn event<'a>(id: &'a str, usage: Usage<'a>) -> Event<'a> {
    Event {
        at: usage.at,
        profile_id: id,
        who: usage.who,
        kind: usage.kind.into(),
        call: Some((usage.method, usage.path)),
        status: None,
        remark: None,
    }
}

impl Sessions {
    fn judge(&self, id: &str, wanted: Use, read_only: bool) -> Result<(), Failure> {
        let running = &mut *self.running.lock();
        running.rules.see_guards(crate::machine::clock::now());
        (running.rules.judge(id, wanted, read_only)).unwrap_or_else(|| Err(stopping()))
    }

    fn count(&self, event: Event<'_>) {
        let name = || self.name(event.profile_id).unwrap_or_default();
        self.machine.record.count(event, name);
    }

    fn count_refusal(&self, event: Event<'_>, failure: &Failure) {
        let remark = match failure.code {
            Code::Guarded => Remark::ByGuard,
            Code::ReadOnly => Remark::ReadOnly,
            _ => return,
        };
        self.count(Event {
            kind: LogKind::Refused,
            status: event.call.map(|_| 403),
            remark: Some(remark),
            ..event
        });
    }

    /// Judges a call, and writes nothing but a refusal.
    pub fn permit_call(&self, id: &str, usage: Usage<'_>) -> Result<(), Failure> {
        let verdict = self.judge(id, Use::Call(usage.kind), usage.read_only);
        verdict.inspect_err(|failure| self.count_refusal(event(id, usage), failure))
    }

    /// Once this has succeeded, a change or a call for a secret is on disk, and may be sent.
    pub async fn admit_call(&self, id: &str, usage: Usage<'_>) -> Result<Admission, Failure> {
        self.permit_call(id, usage)?;
        if matches!(usage.kind, CallKind::Read | CallKind::Unknown) {
            return Ok(Admission(None));
        }
        let name = self.name(id).ok_or_else(stopping)?;
        let written = self.machine.record.write(event(id, usage), name).await;
        written.map(|it| Admission(Some(it))).map_err(|failure| {
            let cause = format!(
                "The call was not sent, because it could not be logged first. {}",
                failure.cause
            );
            Failure { cause, ..failure }
        })
    }

    pub fn note_end(&self, id: &str, usage: Usage<'_>, admission: Admission, ending: Ending) {
        let (status, remark) = match ending {
            Ending::Answered(status) => (Some(status), None),
            Ending::Unanswered => (None, None),
            Ending::Stopped(status, Stop::KeyInCall) => (Some(status), Some(Remark::KeyInCall)),
            Ending::Stopped(status, Stop::BadKey) => (Some(status), Some(Remark::BadKey)),
            Ending::Stopped(status, Stop::NoWay) => (Some(status), Some(Remark::NoWay)),
        };
        match (admission.0, status) {
            (Some(number), Some(status)) => self.machine.record.conclude(number, status, remark),
            (Some(_), None) => {}
            (None, _) => self.count(Event {
                kind: remark.map_or(usage.kind.into(), |_| LogKind::Refused),
                status,
                remark,
                ..event(id, usage)
            }),
        }
    }

    /// Whether this command may have the real token, in its output or on the clipboard.
    pub fn permit_token(&self, id: &str, caller: &Caller) -> Result<(), Failure> {
        let verdict = self.judge(id, Use::Token, caller.read_only);
        verdict.inspect_err(|failure| self.note_token(id, &caller.who, Some(failure)))
    }

    pub fn note_token(&self, id: &str, who: &str, failure: Option<&Failure>) {
        let event = Event::new(id, who, LogKind::Token);
        match failure {
            Some(failure) => self.count_refusal(event, failure),
            None => self.count(event),
        }
    }

    pub fn note_not_agreed(&self, id: &str, who: &str) {
        self.count(Event {
            kind: LogKind::Refused,
            ..Event::of_guard(id, who, Remark::NotAgreed)
        });
    }

    /// No time at all closes the guard again.
    pub fn lift_guard(&self, id: &str, time: Millis) {
        self.apply(|running| running.rules.lift_guard(id, time));
    }
}
