// Tells Roomkey which pages are open and what they hold, and passes its answers on. It decides
// nothing about a token, and keeps none but in memory.
import { followPermissions, patternFor } from "./access.js";

type Port = chrome.runtime.Port;

interface Page {
  id: number;
  origin: string;
  /** Undefined until the page has been asked for its token. */
  token?: string | null;
  /** Undefined once the page has gone. */
  port?: Port;
}

const HOST = "dev.roomkey.host";
/**
 * The background script does the polling, because a page gets no event for its own writes to
 * storage, and a hidden tab's timers are slowed down.
 */
const LOOK_EVERY_MS = 200;
const RECONNECT_MS = 1000;
/**
 * How long a page that has gone is still reported. Its last message, such as a sign-out, must reach
 * Roomkey before the news that it has gone.
 */
const LINGER_MS = 500;
const LONGEST_TOKEN = 16 * 1024;
const NO_HOST: FromHost = {
  kind: "absent",
  failure: {
    cause: "The extension cannot reach Roomkey.",
    next: "Run “roomkey extension install”. On a managed computer, an administrator may have to allow it.",
  },
};

const randomId = () => Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
const browser = randomId();
const pages = new Set<Page>();
const popups = new Set<Port>();
let host: Port | undefined;
let looking: number | undefined;
let mayConnect = true;
let sites: SharedSite[] = [];
let standing: ToPopup | undefined;
let sequence = 0;
let reported = "";

const sitesOf = (page: Page) => sites.filter(({ origin }) => origin === page.origin);
const tell = (page: Page, message: ToPage) => page.port?.postMessage(message);

function show(message: ToPopup) {
  if (message.kind === "sites" || message.kind === "absent") standing = message;
  for (const popup of popups) popup.postMessage(message);
}

function look() {
  for (const page of pages) if (sitesOf(page).length > 0) tell(page, { kind: "look" });
}

/** The host runs only while there is a page or a popup to serve. */
function report() {
  if (pages.size + popups.size === 0) {
    host?.disconnect();
    return forgetHost();
  }
  if (!host && mayConnect) connectHost();
  const known = [...pages].filter((page) => page.token !== undefined && sitesOf(page).length > 0);
  const open = known.map(({ id, origin, token }) => ({ id, origin, token }));
  if (!host || JSON.stringify(open) === reported) return;
  reported = JSON.stringify(open);
  host.postMessage({ kind: "pages", browser, sequence: ++sequence, pages: open });
}

function forgetHost() {
  clearInterval(looking);
  [host, reported, standing] = [undefined, "", undefined];
}

function connectHost() {
  looking = setInterval(look, LOOK_EVERY_MS);
  host = chrome.runtime.connectNative(HOST);
  host.onMessage.addListener(hear);
  host.onDisconnect.addListener(() => {
    void chrome.runtime.lastError;
    forgetHost();
    hear(NO_HOST);
    mayConnect = false;
    setTimeout(() => {
      mayConnect = true;
      report();
    }, RECONNECT_MS);
  });
}

function hear(message: FromHost) {
  if (message.kind === "absent") for (const page of pages) tell(page, { kind: "go" });
  if (message.kind !== "state") return show(message);
  sites = message.sites;
  show({ kind: "sites", sites });
  look();
  report();
  if (message.sequence !== sequence) return;
  for (const page of pages) {
    const swap = message.swaps.find((it) => it.page === page.id);
    const isUnsure = ({ sharing }: SharedSite) =>
      sharing === "checking" || page.token === undefined;
    if (swap) tell(page, { kind: "swap", ...swap });
    else if (!sitesOf(page).some(isUnsure)) tell(page, { kind: "go" });
  }
}

async function admitPage(port: Port, origin: string) {
  const page: Page = { id: randomId(), origin, port };
  port.onMessage.addListener(({ token }: FromPage) => {
    page.token = typeof token === "string" && token.length <= LONGEST_TOKEN ? token : null;
    report();
  });
  port.onDisconnect.addListener(() => {
    void chrome.runtime.lastError;
    page.port = undefined;
    setTimeout(() => pages.delete(page) && report(), LINGER_MS);
  });
  // A script stays in its page after its site's access is taken away.
  const isAllowed = await chrome.permissions.contains({ origins: [patternFor(origin) ?? origin] });
  if (!isAllowed) return port.disconnect();
  if (!page.port) return;
  pages.add(page);
  // A fresh report, so that this page too gets an answer.
  reported = "";
  report();
}

function admitPopup(port: Port) {
  popups.add(port);
  port.onMessage.addListener(({ copy }: FromPopup) => {
    host?.postMessage({ kind: "copy", origin: copy });
  });
  port.onDisconnect.addListener(() => popups.delete(port) && report());
  if (standing) port.postMessage(standing);
  report();
}

// Only the extension's own scripts can connect, and the browser says where each one runs.
chrome.runtime.onConnect.addListener((port) => {
  const { url, origin, frameId, tab } = port.sender ?? {};
  const isTopPage = frameId === 0 && tab?.incognito === false && origin?.startsWith("http");
  if (url === chrome.runtime.getURL("popup.html")) admitPopup(port);
  else if (origin && isTopPage) void admitPage(port, origin);
  else port.disconnect();
});

followPermissions(
  (tab) => [...pages].some(({ port }) => port?.sender?.tab?.id === tab),
  // When a permission is removed, every page is dropped. Pages that are still allowed reconnect by
  // themselves.
  () => {
    for (const page of pages) page.port?.disconnect();
    pages.clear();
    report();
  },
);
