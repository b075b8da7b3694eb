//! What the two sites' pages share.

use crate::Seen;
use crate::reply::{self, HttpResponse};

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;margin:0;background:#eef1f5;color:#1b2430}\
main{max-width:340px;margin:48px auto;padding:12px 32px 28px;background:#fff;border-radius:10px;\
border-top:6px solid}h1{font-size:22px}p,label{color:#1b2430}\
label,input{display:block;width:100%;box-sizing:border-box;font:inherit}\
input{margin:4px 0 14px;padding:7px 10px}small{color:#5a6575}";

/// The cookie stands for the session that a real site would keep, which must not reach a disk.
pub(super) fn page(
    title: &str,
    colour: &str,
    body: &str,
    data: &str,
    script: &str,
) -> HttpResponse {
    let html = format!(
        "<!doctype html><meta charset=utf-8><title>{title}</title><style>{STYLE}</style>\
         <body data-page=\"{}\"><main style=\"color:{colour}\"><h1>{title}</h1>{body}\
         <small>Simulated by Roomkey.</small></main><script type=module>{script}</script>",
        escape(data)
    );
    let reply = reply::typed(200, "text/html; charset=utf-8", html);
    reply::with_header(
        reply,
        "set-cookie",
        "session=SimulatedCookie; Max-Age=86400; Path=/",
    )
}

pub(super) fn field(request: &Seen, name: &str) -> Option<String> {
    let (_, value) = url::form_urlencoded::parse(&request.body).find(|(key, _)| key == name)?;
    Some(value.into_owned())
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('"', "&quot;")
}
