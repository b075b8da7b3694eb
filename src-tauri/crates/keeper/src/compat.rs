//! The keeper and its desktop in the types of 0.2.0.
#![deprecated(note = "kept for programs written against 0.2.0; it gains nothing new")]
#![allow(deprecated)]

use std::sync::Arc;

use roomkey_protocol::{internal as new, *};
use tokio::sync::watch;

use crate::{Notice, internal};

pub trait Desktop: Send + Sync {
    fn notify(&self, notice: Notice);
    fn copy(&self, text: &Secret) -> Result<(), Failure>;
    fn clear_clipboard(&self, text: &Secret);
    fn open_window(&self);
    fn findings(&self) -> Vec<Finding>;
    fn tell_of_copy(&self, _profile: Option<String>, _: CopyWhat, _: Result<Answer, Failure>) {}
    fn open_sign_in_page(&self, _: &PageRequest) -> Result<Box<dyn SignInPage>, Failure> {
        Err(crate::machine::desktop::no_sign_in_page().into())
    }
}

pub trait SignInPage: Send + Sync {
    fn look(&self) -> Result<Option<PageSight>, Failure>;
    fn hold(&self) -> Result<Option<PageSight>, Failure>;
    fn release(&self) -> Result<Option<PageSight>, Failure>;
    fn destroy(&self);
}

struct Adapted<T>(T);

impl internal::Desktop for Adapted<Arc<dyn Desktop>> {
    delegate::delegate! { to self.0 {
        fn notify(&self, notice: Notice);
        #[expr(Ok($?))]
        fn copy(&self, text: &Secret) -> Result<(), new::Failure>;
        fn clear_clipboard(&self, text: &Secret);
        fn open_window(&self);
        fn findings(&self) -> Vec<Finding>;
    } }

    fn tell_of_copy(
        &self,
        profile: Option<String>,
        what: CopyWhat,
        outcome: Result<new::Answer, new::Failure>,
    ) {
        let outcome = outcome.map_err(Into::into).and_then(TryInto::try_into);
        self.0.tell_of_copy(profile, what, outcome);
    }

    fn open_sign_in_page(
        &self,
        request: &new::PageRequest,
    ) -> Result<Box<dyn internal::SignInPage>, new::Failure> {
        let page = self.0.open_sign_in_page(&request.clone().into())?;
        Ok(Box::new(Adapted(page)))
    }
}

impl internal::SignInPage for Adapted<Box<dyn SignInPage>> {
    delegate::delegate! { #[expr(Ok($?))] to self.0 {
        fn look(&self) -> Result<Option<PageSight>, new::Failure>;
        fn hold(&self) -> Result<Option<PageSight>, new::Failure>;
        fn release(&self) -> Result<Option<PageSight>, new::Failure>;
    } }

    fn destroy(&self) {
        self.0.destroy();
    }
}

pub struct Options {
    pub home: Home,
    pub desktop: Option<Arc<dyn Desktop>>,
    pub use_keyring: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("Roomkey is already running.")]
    AlreadyRunning,
    #[error(transparent)]
    Failed(#[from] Failure),
}

#[derive(Clone)]
pub struct Keeper(internal::Keeper, watch::Receiver<Arc<Snapshot>>);

impl Keeper {
    pub fn start(options: Options) -> Result<Self, StartError> {
        let started = internal::Keeper::start(internal::Options {
            home: options.home,
            desktop: options.desktop.map(|it| Arc::new(Adapted(it)) as _),
            use_keyring: options.use_keyring,
        });
        let keeper = started.map_err(|error| match error {
            internal::StartError::AlreadyRunning => StartError::AlreadyRunning,
            internal::StartError::Failed(failure) => StartError::Failed(failure.into()),
        })?;
        let mut source = keeper.snapshots();
        let released = |it: &Arc<new::Snapshot>| Arc::new(new::Snapshot::clone(it).into());
        let (publisher, snapshots) = watch::channel(released(&source.borrow_and_update()));
        keeper.runtime().spawn(async move {
            while source.changed().await.is_ok() {
                publisher.send_replace(released(&source.borrow_and_update()));
            }
        });
        Ok(Self(keeper, snapshots))
    }

    pub async fn command(&self, command: Command) -> Result<Answer, Failure> {
        self.0.command(command.into()).await?.try_into()
    }

    pub async fn extension(&self, command: ExtensionCommand) -> Result<ExtensionInfo, Failure> {
        let command = match command {
            ExtensionCommand::Install => new::Command::InstallExtension,
            ExtensionCommand::StopWaiting => new::Command::StopWaitingForBrowser,
            ExtensionCommand::StopSharing { profile } => new::Command::StopSharing { profile },
            _ => new::Command::Extension,
        };
        match self.0.command(command).await? {
            new::Answer::Extension(info) => Ok(info),
            _ => Err(new::Failure::from_a_later_release().into()),
        }
    }

    pub async fn inquire(&self, inquiry: Inquiry) -> Result<InquiryAnswer, Failure> {
        let command = match inquiry {
            Inquiry::Bot { profile, task, bot } => new::Command::CanWithBot {
                profile: Some(profile),
                task,
                bot,
            },
            Inquiry::Route { method, path } => new::Command::DescribeRoute { method, path },
            _ => return Err(new::Failure::from_a_later_release().into()),
        };
        match self.0.command(command).await? {
            new::Answer::Bot(verdict) => Ok(InquiryAnswer::Bot(verdict)),
            new::Answer::Route(sentence) => Ok(InquiryAnswer::Route(sentence)),
            _ => Err(new::Failure::from_a_later_release().into()),
        }
    }

    pub fn snapshots(&self) -> watch::Receiver<Arc<Snapshot>> {
        self.1.clone()
    }

    delegate::delegate! { to self.0 {
        pub fn report(&self, #[into] condition: Failure);
        pub fn withdraw(&self, #[into] code: Code);
        pub fn stop(&self);
        pub fn wait(&self);
    } }
}
