//! The socket in the types of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use roomkey_protocol::internal::{Command as NewCommand, Reply as NewReply, Request as NewRequest};
use roomkey_protocol::{
    Borrower, Failure, FromBrowser, Home, Reply, Request, ToBrowser, UnixMs, Wait,
};

use crate::internal::{self, Connection, Ownership, StartTurn};

pub fn ask(
    home: &Home,
    request: &Request,
    mut on_waiting: impl FnMut(UnixMs),
) -> Result<Reply, Failure> {
    ask_as(home, request, None, |wait| on_waiting(wait.until)).map(|(reply, _)| reply)
}

pub fn ask_as(
    home: &Home,
    request: &Request,
    borrower: Option<&Borrower>,
    on_wait: impl FnMut(Wait),
) -> Result<(Reply, Connection), Failure> {
    let mut request = request.clone().into();
    match &mut request {
        NewRequest::Token { program, .. } => *program = borrower.map(|it| it.program.clone()),
        NewRequest::Call { stays, .. } => *stays = borrower.is_some(),
        NewRequest::Command(NewCommand::Copy { unseen, .. }) => *unseen = borrower.is_some(),
        _ => {}
    }
    let (reply, connection) = internal::ask_and_stay(home, &request, on_wait)?;
    Ok((reply.try_into()?, connection))
}

pub fn relay_for_browser(
    home: &Home,
    message: &FromBrowser,
    mut on_answer: impl FnMut(ToBrowser) -> bool,
) -> Result<(), Failure> {
    let if_known = |answer| ToBrowser::try_from(answer).map_or(true, &mut on_answer);
    Ok(internal::relay_for_browser(
        home,
        &message.clone().into(),
        if_known,
    )?)
}

pub struct Listener(internal::Listener);

impl Listener {
    pub fn bind(home: &Home, ownership: &Ownership) -> Result<Self, Failure> {
        Ok(Self(internal::Listener::bind(home, ownership)?))
    }

    pub async fn serve(self, handle: impl Fn(Request, Responder) + Send + Sync + 'static) {
        self.serve_with_browsers(handle, |_, _| {}).await;
    }

    pub async fn serve_with_browsers(
        self,
        handle: impl Fn(Request, Responder) + Send + Sync + 'static,
        handle_browser: impl Fn(FromBrowser, Responder) + Send + Sync + 'static,
    ) {
        let requests = move |request: NewRequest, responder| {
            let program = match &request {
                NewRequest::Token { program, .. } => program.as_deref(),
                NewRequest::Call { stays: true, .. } => Some("roomkey api"),
                NewRequest::Command(NewCommand::Copy { unseen: true, .. }) => Some("roomkey copy"),
                _ => None,
            };
            Responder(responder, program.map(Borrower::new)).pass(request.try_into(), &handle);
        };
        let browsers = move |message, responder| {
            Responder(responder, None).pass(FromBrowser::try_from(message), &handle_browser);
        };
        self.0.serve(requests, browsers).await;
    }
}

pub struct Responder(internal::Responder, Option<Borrower>);

impl Responder {
    fn pass<T>(mut self, message: Result<T, Failure>, handle: &impl Fn(T, Self)) {
        match message {
            Ok(message) => handle(message, self),
            Err(it) => drop(tokio::spawn(
                async move { self.send(&Reply::Failed(it)).await },
            )),
        }
    }

    pub fn borrower(&self) -> Option<&Borrower> {
        self.1.as_ref()
    }

    pub async fn send(&mut self, reply: &Reply) {
        self.0.send(&reply.clone().into()).await;
    }

    pub async fn announce(&mut self, wait: &Wait) {
        self.0.send(&NewReply::Waiting(wait.clone())).await;
    }

    pub async fn tell_browser(&mut self, message: &ToBrowser) {
        self.0.tell_browser(&message.clone().into()).await;
    }

    pub async fn closed(&mut self) {
        self.0.closed().await;
    }

    pub async fn lend(&mut self, reply: &Reply) {
        self.0.lend(&reply.clone().into()).await;
    }
}

impl Ownership {
    pub fn take(home: &Home) -> Result<Option<Self>, Failure> {
        Ok(Self::try_take(home)?)
    }
}

impl StartTurn {
    pub fn wait(home: &Home) -> Result<Self, Failure> {
        Ok(Self::wait_for(home)?)
    }
}
