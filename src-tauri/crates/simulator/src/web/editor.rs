//! A page with unsaved work, whose habits with the token are chosen by its address.

use serde_json::json;

use super::page::page;
use crate::reply::HttpResponse;
use crate::world::World;

const SCRIPT: &str = include_str!("../../../../../ui/scripts/simulator-editor.js");

const BODY: &str = "<section id=in hidden><form method=post><label>Unsaved work<input name=work></label>\
<input type=submit value='Post the form'></form>\
<p><button id=save>Save</button> <button id=sign-out>Sign out</button></p></section>\
<section id=out hidden><p>You are signed out. <a href=/>Sign in</a></p></section>";

pub(super) fn is_for(target: &str) -> bool {
    target.split('?').next() == Some("/editor")
}

pub(super) fn answer(world: &World) -> HttpResponse {
    let data = json!({ "life_ms": world.switches.lifetime.as_millis() }).to_string();
    page("Control Room", "#c2570c", BODY, &data, SCRIPT)
}
