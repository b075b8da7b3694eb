//! Gets a token from Control Room's own sign-in page.

use std::sync::Arc;
use std::time::Duration;

use roomkey_control_room::internal::{Client, Fault, Link, clean_secret};
use roomkey_protocol::internal::{Code, Failure, Method, PageRequest, PageSight, Secret};
use roomkey_session::internal::{PageWatch, SignInOrder};
use tokio::task::spawn_blocking;

use super::context::Context;
use crate::machine::desktop::SignInPage;
use crate::machine::{clock, stopping};

const LOOK_EVERY: Duration = Duration::from_millis(200);
const PATIENCE: Duration = Duration::from_secs(30);

/// Returns a valid token that the page can no longer use. Dropping the future closes the page.
pub async fn token(context: &Context, order: &SignInOrder) -> Result<Secret, Failure> {
    let desktop = context.machine.desktop.clone().ok_or_else(|| {
        Failure::new(
            Code::NoDesktop,
            "The sign-in page needs the tray app, and only the headless agent is running.",
            "Start roomkey-tray, or sign in with an API key or a pasted token.",
        )
    })?;
    let mut request = PageRequest::default();
    request.profile.clone_from(&order.profile.name);
    request.route = context.sessions.route_for(order);
    request.windows_account = order.profile.method == Method::WebAsWindowsUser;

    // The server is probed first, since the page's window could say far less about a wrong address,
    // proxy or certificate.
    let client = Client::new(&request.route);
    client.retry_proxy_password();
    client.probe(PATIENCE).await.map_err(|it| it.failure)?;
    let connection = &request.route.connection;
    if connection.pin.is_some() || connection.ca_file.is_some() {
        request.certificate = Link::new(&request.route).certificate().await?;
    }

    let url = request.route.url.clone();
    let mut watch = PageWatch::new(clock::now(), url.clone());
    let opened = spawn_blocking(move || desktop.open_sign_in_page(&request).map(OpenPage::new));
    let page = opened.await.map_err(|_| stopping())??;
    loop {
        watch.check_time(clock::now())?;
        tokio::time::sleep(LOOK_EVERY).await;
        if page
            .candidate(SignInPage::look, &mut watch)
            .await?
            .is_none()
        {
            continue;
        }
        // Signing in there may have ended a session that a profile holds.
        context.sessions.suspect_all_on(&url);
        if let Some(token) = page.candidate(SignInPage::hold, &mut watch).await? {
            match client.check(&token, PATIENCE).await {
                // Asked again, since a page that loaded during the check was not held, and may have
                // replaced the token.
                Ok(_)
                    if page.candidate(SignInPage::hold, &mut watch).await?.as_ref()
                        == Some(&token) =>
                {
                    return Ok(token);
                }
                Ok(_) => {}
                Err(Fault::Refused(_)) => watch.turn_down(clock::now(), token, None),
                Err(Fault::Outage(it)) => watch.turn_down(clock::now(), token, Some(it.failure)),
            }
        }
        page.candidate(SignInPage::release, &mut watch).await?;
    }
}

struct OpenPage(Arc<dyn SignInPage>);

type PageCall = fn(&(dyn SignInPage + 'static)) -> Result<Option<PageSight>, Failure>;

impl OpenPage {
    fn new(page: Box<dyn SignInPage>) -> Self {
        Self(page.into())
    }

    async fn candidate(
        &self,
        order: PageCall,
        watch: &mut PageWatch,
    ) -> Result<Option<Secret>, Failure> {
        let page = self.0.clone();
        let sight = spawn_blocking(move || order(&*page))
            .await
            .map_err(|_| stopping())??;
        let mut sight = sight.ok_or_else(|| watch.closed())?;
        let stored = sight.stored.take();
        sight.stored = stored.and_then(|stored| clean_secret(Method::Token, &stored).ok());
        Ok(watch.candidate(clock::now(), sight))
    }
}

impl Drop for OpenPage {
    fn drop(&mut self) {
        self.0.destroy();
    }
}
