//! What a script that got into the page could not do.

use serde_json::json;

use crate::app::App;

#[test]
fn the_page_can_reach_nothing_but_its_two_commands() {
    let app = App::first_run();
    let page = &app.page;
    let url = app.server.url();

    page.run(&format!(
        "window.blocked = new Set();
        addEventListener('securitypolicyviolation', (it) => blocked.add(it.effectiveDirective));
        const add = (tag, fields) => document.body.append(Object.assign(document.createElement(tag), fields));
        add('script', {{ textContent: 'window.ran = true' }});
        add('script', {{ src: '{url}/script.js' }});
        add('style', {{ textContent: 'body {{ display: none }}' }});
        add('img', {{ src: '{url}/image.png' }});
        add('iframe', {{ src: '{url}/frame' }});
        await fetch('{url}/fetch', {{ mode: 'no-cors' }}).catch(() => {{}});
        window.open('{url}/window');
        location.href = '{url}/navigation';"
    ));
    page.wait_until(
        "return ['script', 'style', 'img', 'connect']
            .every((kind) => [...blocked].some((directive) => directive.startsWith(kind)))",
    );
    assert_eq!(page.run("return 'ran' in window"), false);
    assert_eq!(
        page.run("return getComputedStyle(document.body).display"),
        "block"
    );

    for command in [
        "plugin:event|emit",
        "plugin:window|set_title",
        "plugin:webview|create_webview_window",
        "plugin:path|resolve_directory",
        "plugin:tray|new",
        "plugin:app|version",
    ] {
        let refusal = page.invoke(command, json!({})).unwrap_err().to_string();
        assert!(refusal.contains("not allowed"), "{command}: {refusal}");
    }
    let token = page.invoke("keeper", json!({ "command": { "command": "token" } }));
    assert!(token.unwrap_err().to_string().contains("unknown variant"));

    page.shows("Sign in to Control Room");
    assert_eq!(app.server.counters().connections, 0);
}
