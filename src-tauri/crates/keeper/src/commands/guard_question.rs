//! The one question about a guard that the window can be asking.

use parking_lot::Mutex;
use roomkey_protocol::internal::{GuardRequest, Opening};
use roomkey_protocol::words::printable;
use tokio::sync::oneshot;

use crate::machine::Machine;

#[derive(Default)]
pub struct GuardQuestion(Mutex<Option<(GuardRequest, Option<oneshot::Sender<bool>>)>>);

/// The window asks until this is dropped.
pub struct Posed<'a> {
    question: &'a GuardQuestion,
    machine: &'a Machine,
    answer: oneshot::Receiver<bool>,
}

impl GuardQuestion {
    /// None while another is open.
    pub fn pose<'a>(
        &'a self,
        machine: &'a Machine,
        profile: &str,
        who: &str,
        opening: Opening,
    ) -> Option<Posed<'a>> {
        let mut open = self.0.lock();
        if open.is_some() {
            return None;
        }
        let request = GuardRequest {
            id: fastrand::u32(..),
            profile: profile.into(),
            who: printable(&who[..who.floor_char_boundary(120)]),
            opening,
        };
        let (reply, answer) = oneshot::channel();
        *open = Some((request, Some(reply)));
        machine.mark_changed();
        machine.desktop.iter().for_each(|it| it.open_window());
        Some(Posed {
            question: self,
            machine,
            answer,
        })
    }

    pub fn request(&self) -> Option<GuardRequest> {
        self.0.lock().as_ref().map(|(request, _)| request.clone())
    }

    /// An answer to a question that has gone does nothing.
    pub fn answer(&self, id: u32, agreed: bool) {
        let mut open = self.0.lock();
        let own = open.as_mut().filter(|(request, _)| request.id == id);
        if let Some(reply) = own.and_then(|(_, reply)| reply.take()) {
            let _ = reply.send(agreed);
        }
    }
}

impl Posed<'_> {
    pub async fn answer(&mut self) -> bool {
        (&mut self.answer).await.unwrap_or(false)
    }
}

impl Drop for Posed<'_> {
    fn drop(&mut self) {
        *self.question.0.lock() = None;
        self.machine.mark_changed();
    }
}
