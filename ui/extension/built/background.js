import { followPermissions, patternFor } from "./access.js";
import { Host } from "./host.js";
const LOOK_EVERY_MS = 200;
const LINGER_MS = 500;
const ANSWER_MS = 3000;
const LONGEST_TOKEN = 16 * 1024;
const MOST_SENT = 4;
const browser = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
const pages = new Map();
const popups = new Set();
const host = new Host(hear, report);
let looking;
let sites = [];
let standing;
let sequence = 0;
let answered = 0;
let reported = "";
const sitesOf = (page) => sites.filter(({ origin }) => origin === page.origin);
const tell = (page, message) => page.port?.postMessage(message);
const isToken = (it) => typeof it === "string" && it.length <= LONGEST_TOKEN;
function show(message) {
    if (message.kind === "sites" || message.kind === "absent")
        standing = message;
    for (const popup of popups)
        popup.postMessage(message);
}
function look() {
    for (const page of pages.values())
        if (sitesOf(page).length > 0)
            tell(page, { kind: "look" });
}
function report(someoneWaits = false) {
    if (pages.size + popups.size === 0) {
        host.close();
        clearInterval(looking);
        [looking, standing] = [undefined, undefined];
        return;
    }
    looking ??= setInterval(look, LOOK_EVERY_MS);
    if (host.open(someoneWaits))
        reported = "";
    const known = [...pages.values()].filter((page) => page.holds && sitesOf(page).length > 0);
    const open = known.map(({ id, origin, holds }) => ({ id, origin, ...holds }));
    if (!host.isOpen || JSON.stringify(open) === reported)
        return;
    reported = JSON.stringify(open);
    host.send({ kind: "pages", browser, sequence: ++sequence, pages: open });
}
function hear(message) {
    if (message.kind === "absent") {
        for (const page of pages.values()) {
            const isKnown = sitesOf(page).length > 0;
            tell(page, isKnown ? { kind: "ruled", doubts: page.holds?.doubts ?? 0 } : { kind: "rest" });
        }
    }
    if (message.kind !== "state")
        return show(message);
    [sites, answered] = [message.sites, message.sequence];
    show({ kind: "sites", sites });
    for (const page of pages.values())
        tell(page, { kind: sitesOf(page).length ? "look" : "rest" });
    report();
    if (message.sequence !== sequence)
        return;
    for (const page of pages.values()) {
        for (const swap of message.swaps)
            if (swap.page === page.id)
                tell(page, { kind: "swap", ...swap });
        const isUnsure = sitesOf(page).some(({ sharing }) => sharing === "checking");
        if (page.holds && !isUnsure)
            tell(page, { kind: "ruled", doubts: page.holds.doubts });
    }
}
function hearPage(page, { token: given, sent, doubts }) {
    const token = isToken(given) ? given : null;
    for (const { storage, holds } of token === page.read ? [] : pages.values()) {
        if (storage !== page.storage || !holds || holds.token === token)
            continue;
        holds.token = token;
        if (token === null)
            holds.sent = [];
    }
    const waits = doubts > (page.holds?.doubts ?? 0);
    page.read = token;
    page.holds = { token, sent: sent.filter(isToken).slice(0, MOST_SENT), doubts };
    report(waits);
    const asked = sequence;
    if (waits)
        setTimeout(() => answered < asked && tell(page, { kind: "ruled", doubts }), ANSWER_MS);
}
async function admitPage(port, origin, container) {
    const page = { id: Number(port.name), origin, storage: `${origin} ${container}`, port };
    port.onMessage.addListener((message) => hearPage(page, message));
    port.onDisconnect.addListener(() => {
        void chrome.runtime.lastError;
        page.port = undefined;
        setTimeout(() => pages.get(page.id) === page && pages.delete(page.id) && report(), LINGER_MS);
    });
    const isAllowed = await chrome.permissions.contains({ origins: [patternFor(origin) ?? origin] });
    if (!isAllowed)
        return port.disconnect();
    if (!page.port)
        return;
    pages.set(page.id, page);
    reported = "";
    report(true);
}
function admitPopup(port) {
    popups.add(port);
    port.onMessage.addListener(({ copy }) => host.send({ kind: "copy", origin: copy }));
    port.onDisconnect.addListener(() => popups.delete(port) && report());
    if (standing)
        port.postMessage(standing);
    report(true);
}
chrome.runtime.onConnect.addListener((port) => {
    const { url, origin, frameId, tab } = port.sender ?? {};
    const isAtHome = frameId === 0 || tab?.url?.startsWith(`${origin}/`);
    const isPage = isAtHome && tab?.incognito === false && Number.isSafeInteger(Number(port.name));
    if (url === chrome.runtime.getURL("popup.html"))
        admitPopup(port);
    else if (isPage && origin?.startsWith("http"))
        void admitPage(port, origin, Reflect.get(tab, "cookieStoreId"));
    else
        port.disconnect();
});
followPermissions((tab) => [...pages.values()].some(({ port }) => port?.sender?.tab?.id === tab), () => {
    for (const page of pages.values())
        page.port?.disconnect();
    pages.clear();
    report();
});
