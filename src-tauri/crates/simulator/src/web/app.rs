//! Control Room's side of a single sign-on.

use serde_json::json;

use super::editor;
use super::page::{field, page};
use crate::reply::HttpResponse;
use crate::world::World;
use crate::{Seen, token};

pub(super) const ASSERTION_PATH: &str = "/v1/authentication/saml/assertion";
const SCRIPT: &str = include_str!("../../../../../ui/scripts/simulator-app.js");

/// None for any other request, or with no web app.
pub(crate) fn answer(world: &mut World, request: &Seen) -> Option<HttpResponse> {
    let web = world.web.as_mut()?;
    let (settings, provider) = (web.settings, web.provider_url.clone());
    let dead_token = |world: &World| token::mint(0, &world.users[0], false, 0, &world.switches);
    let (arriving, ticket) = match request.target.as_str() {
        "/" => (None, None),
        // Runs no script, so a test can look at the origin's storage in peace.
        "/blank" => return Some(page("Control Room", "#c2570c", "", "", "")),
        target if editor::is_for(target) => return Some(editor::answer(world)),
        ASSERTION_PATH => {
            let ticket = field(request, "ticket")?;
            if settings.one_time_code && field(request, "code").is_none() {
                web.tickets.get(&ticket)?;
                (Some(dead_token(world)), Some(ticket))
            } else {
                let user = web.tickets.remove(&ticket)?;
                let session = world.open_session(user, true);
                (Some(world.issue(session)), None)
            }
        }
        _ => return None,
    };
    let body = format!(
        "<p id=home hidden>You are signed in. <button id=sign-out>Sign out</button></p>\
         <form id=pop-up hidden><input type=submit value='Sign in with single sign-on'></form>\
         <form id=code hidden method=post action='{ASSERTION_PATH}'><label>One-time code (any will do)\
         <input name=code></label><input type=hidden name=ticket value='{}'>\
         <input type=submit value=Confirm></form>",
        ticket.as_deref().unwrap_or_default()
    );
    let data = json!({
        "provider": provider,
        "renewal": format!("{:?}", settings.renewal).to_lowercase(),
        "sign_out_on_unload": settings.sign_out_on_unload,
        "raw": settings.raw_token,
        "key": if settings.other_key { "otherKey" } else { "authToken" },
        "pop_up": settings.pop_up,
        "stale": settings.stale_token.then(|| dead_token(world)),
        "arriving": arriving,
        "ticket": ticket,
    });
    Some(page(
        "Control Room",
        "#c2570c",
        &body,
        &data.to_string(),
        SCRIPT,
    ))
}
