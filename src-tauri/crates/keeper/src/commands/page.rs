//! Gets a token from Control Room's own sign-in page.

use std::sync::Arc;
use std::time::Duration;

use roomkey_control_room::internal::{Client, Fault, Link, clean_secret};
use roomkey_protocol::internal::{Code, Failure, Method, PageRequest, PageSight, Route, Secret};
use roomkey_session::internal::{PageWatch, SignInOrder};
use tokio::task::{JoinSet, spawn_blocking};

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
            "The sign-in page needs the tray app, and only `roomkey agent` is running.",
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
    let route = request.route.clone();
    let opened = spawn_blocking(move || {
        let page = desktop.open_sign_in_page(&request);
        page.map(|page| OpenPage::new(page, route))
    });
    let mut page = opened.await.map_err(|_| stopping())??;
    loop {
        watch.check_time(clock::now())?;
        tokio::time::sleep(LOOK_EVERY).await;
        if let Some(other) = page.other_control_room() {
            // The user may have signed in there already, and so ended a profile's session.
            context.sessions.suspect_all_on(&other);
            return Err(watch.led_to(other));
        }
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

struct OpenPage {
    page: Arc<dyn SignInPage>,
    route: Route,
    /// Each gives back its origin if that is a Control Room. A slow one holds up no sign-in.
    probes: JoinSet<Option<String>>,
}

type PageCall = fn(&(dyn SignInPage + 'static)) -> Result<Option<PageSight>, Failure>;

impl OpenPage {
    fn new(page: Box<dyn SignInPage>, route: Route) -> Self {
        Self {
            page: page.into(),
            route,
            probes: JoinSet::new(),
        }
    }

    fn probe(&mut self, origin: String) {
        let mut route = self.route.clone();
        route.url.clone_from(&origin);
        // A pin vouches for one server.
        route.connection.pin = None;
        self.probes.spawn(async move {
            let client = Client::new(&route);
            client.is_control_room(PATIENCE).await.then_some(origin)
        });
    }

    fn other_control_room(&mut self) -> Option<String> {
        std::iter::from_fn(|| self.probes.try_join_next()).find_map(|probe| probe.ok()?)
    }

    async fn candidate(
        &mut self,
        order: PageCall,
        watch: &mut PageWatch,
    ) -> Result<Option<Secret>, Failure> {
        let page = self.page.clone();
        let sight = spawn_blocking(move || order(&*page))
            .await
            .map_err(|_| stopping())??;
        let mut sight = sight.ok_or_else(|| watch.closed())?;
        for origin in watch.new_origins(&sight) {
            self.probe(origin);
        }
        let stored = sight.stored.take();
        sight.stored = stored.and_then(|stored| clean_secret(Method::Token, &stored).ok());
        Ok(watch.candidate(clock::now(), sight))
    }
}

impl Drop for OpenPage {
    fn drop(&mut self) {
        self.page.destroy();
    }
}
