//! The identity provider, which takes any user of the simulator by name alone.

use super::app::ASSERTION_PATH;
use super::page::{field, page};
use crate::reply::{self, HttpResponse};
use crate::world::World;
use crate::{Seen, USER, token};

const TITLE: &str = "Company sign-in";
const COLOUR: &str = "#1d63c4";

pub(crate) fn answer(world: &mut World, request: &Seen) -> HttpResponse {
    let user = field(request, "user").and_then(|name| world.user_named(&name));
    let decoy = token::mint(0, &world.users[0], false, 0, &world.switches);
    let Some(web) = world.web.as_mut().filter(|_| request.target == "/") else {
        return reply::not_found();
    };
    let Some(user) = user else {
        let form = format!(
            "<form method=post><label>User name<input name=user value={USER} autofocus></label>\
             <input type=submit value='Sign in'></form>"
        );
        // The decoy token ends in `SimulatedDecoy`, so that it is recognised if it is ever sent to
        // Control Room.
        let store = format!("localStorage.authToken = JSON.stringify('{decoy}SimulatedDecoy')");
        let script = if web.settings.decoy { &store } else { "" };
        return page(TITLE, COLOUR, &form, "", script);
    };
    let ticket = token::random_text(24);
    web.tickets.insert(ticket.clone(), user);
    let form = format!(
        "<form method=post action='{}{ASSERTION_PATH}'><input type=hidden name=ticket value='{ticket}'></form>",
        web.app_url
    );
    page(TITLE, COLOUR, &form, "", "document.forms[0].submit()")
}
