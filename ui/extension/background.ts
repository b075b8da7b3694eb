// Tells Roomkey which pages are open and what they hold, and passes its answers on. It decides
// nothing about a token, and keeps none but in memory.
import { followPermissions, patternFor } from "./access.js";
import { Host } from "./host.js";

type Port = chrome.runtime.Port;

interface Page {
  id: number;
  origin: string;
  /** Pages with the same value have one local storage. Firefox has one for each container. */
  storage: string;
  /** Undefined until the page has been asked for its tokens. */
  holds?: FromPage;
  /** The token that the page itself last read, which another page may have seen replaced. */
  read?: string | null;
  /** Undefined once the page has gone. */
  port?: Port;
}

/**
 * The background script does the polling, because a page gets no event for its own writes to
 * storage, and a hidden tab's timers are slowed down.
 */
const LOOK_EVERY_MS = 200;
/**
 * How long a page that has gone is still reported. Its last message, such as a sign-out, must reach
 * Roomkey before the news that it has gone.
 */
const LINGER_MS = 500;
/** A Roomkey that has not answered a report by then is not waited for. */
const ANSWER_MS = 3000;
const LONGEST_TOKEN = 16 * 1024;
const MOST_SENT = 4;

const browser = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
const pages = new Map<number, Page>();
const popups = new Set<Port>();
const host = new Host(hear, report);
let looking: number | undefined;
let sites: SharedSite[] = [];
let standing: ToPopup | undefined;
let sequence = 0;
let answered = 0;
let reported = "";

const sitesOf = (page: Page) => sites.filter(({ origin }) => origin === page.origin);
const tell = (page: Page, message: ToPage) => page.port?.postMessage(message);
const isToken = (it: unknown): it is string => typeof it === "string" && it.length <= LONGEST_TOKEN;

function show(message: ToPopup) {
  if (message.kind === "sites" || message.kind === "absent") standing = message;
  for (const popup of popups) popup.postMessage(message);
}

function look() {
  for (const page of pages.values()) if (sitesOf(page).length > 0) tell(page, { kind: "look" });
}

/** The host runs only while there is a page or a popup to serve. */
function report(someoneWaits = false) {
  if (pages.size + popups.size === 0) {
    host.close();
    clearInterval(looking);
    [looking, standing] = [undefined, undefined];
    return;
  }
  looking ??= setInterval(look, LOOK_EVERY_MS);
  if (host.open(someoneWaits)) reported = "";
  const known = [...pages.values()].filter((page) => page.holds && sitesOf(page).length > 0);
  const open = known.map(({ id, origin, holds }) => ({ id, origin, ...holds }));
  if (!host.isOpen || JSON.stringify(open) === reported) return;
  reported = JSON.stringify(open);
  host.send({ kind: "pages", browser, sequence: ++sequence, pages: open });
}

function hear(message: FromHost) {
  if (message.kind === "absent") {
    for (const page of pages.values()) {
      const isKnown = sitesOf(page).length > 0;
      tell(page, isKnown ? { kind: "ruled", doubts: page.holds?.doubts ?? 0 } : { kind: "rest" });
    }
  }
  if (message.kind !== "state") return show(message);
  [sites, answered] = [message.sites, message.sequence];
  show({ kind: "sites", sites });
  for (const page of pages.values()) tell(page, { kind: sitesOf(page).length ? "look" : "rest" });
  report();
  if (message.sequence !== sequence) return;
  for (const page of pages.values()) {
    for (const swap of message.swaps)
      if (swap.page === page.id) tell(page, { kind: "swap", ...swap });
    const isUnsure = sitesOf(page).some(({ sharing }) => sharing === "checking");
    if (page.holds && !isUnsure) tell(page, { kind: "ruled", doubts: page.holds.doubts });
  }
}

function hearPage(page: Page, { token: given, sent, doubts }: FromPage) {
  const token = isToken(given) ? given : null;
  // A frozen tab cannot look for itself, and must not seem to hold what has been erased.
  for (const { storage, holds } of token === page.read ? [] : pages.values()) {
    if (storage !== page.storage || !holds || holds.token === token) continue;
    holds.token = token;
    if (token === null) holds.sent = [];
  }
  const waits = doubts > (page.holds?.doubts ?? 0);
  page.read = token;
  page.holds = { token, sent: sent.filter(isToken).slice(0, MOST_SENT), doubts };
  report(waits);
  const asked = sequence;
  if (waits) setTimeout(() => answered < asked && tell(page, { kind: "ruled", doubts }), ANSWER_MS);
}

async function admitPage(port: Port, origin: string, container: unknown) {
  const page: Page = { id: Number(port.name), origin, storage: `${origin} ${container}`, port };
  port.onMessage.addListener((message: FromPage) => hearPage(page, message));
  port.onDisconnect.addListener(() => {
    void chrome.runtime.lastError;
    page.port = undefined;
    setTimeout(() => pages.get(page.id) === page && pages.delete(page.id) && report(), LINGER_MS);
  });
  // A script stays in its page after its site's access is taken away.
  const isAllowed = await chrome.permissions.contains({ origins: [patternFor(origin) ?? origin] });
  if (!isAllowed) return port.disconnect();
  if (!page.port) return;
  pages.set(page.id, page);
  // A fresh report, so that this page too gets an answer.
  reported = "";
  report(true);
}

function admitPopup(port: Port) {
  popups.add(port);
  port.onMessage.addListener(({ copy }: FromPopup) => host.send({ kind: "copy", origin: copy }));
  port.onDisconnect.addListener(() => popups.delete(port) && report());
  if (standing) port.postMessage(standing);
  report(true);
}

// Only the extension's own scripts can connect, and the browser says where each one runs.
chrome.runtime.onConnect.addListener((port) => {
  const { url, origin, frameId, tab } = port.sender ?? {};
  const isAtHome = frameId === 0 || tab?.url?.startsWith(`${origin}/`);
  const isPage = isAtHome && tab?.incognito === false && Number.isSafeInteger(Number(port.name));
  if (url === chrome.runtime.getURL("popup.html")) admitPopup(port);
  else if (isPage && origin?.startsWith("http"))
    void admitPage(port, origin, Reflect.get(tab, "cookieStoreId"));
  else port.disconnect();
});

followPermissions(
  (tab) => [...pages.values()].some(({ port }) => port?.sender?.tab?.id === tab),
  // When a permission is removed, every page is dropped. Pages that are still allowed reconnect by
  // themselves.
  () => {
    for (const page of pages.values()) page.port?.disconnect();
    pages.clear();
    report();
  },
);
