// Asks for access to the site in the current tab, shows each shared session, and has Copy token.
import { patternFor } from "./access.js";

const STATES: Record<SharedSite["sharing"], [tone: string, words: string]> = {
  with_page: ["good", "Shared. The page renews the token, and Roomkey follows."],
  alone: ["good", "Roomkey keeps the session alive until a page comes back."],
  scripts_only: [
    "warn",
    "This browser is not signed in, but the session still works for scripts. Sign in here, or sign out in Roomkey.",
  ],
  checking: ["plain", "Checking with Control Room…"],
  awaits_sign_in: ["warn", "Sign in to Control Room here, and Roomkey follows."],
  another_user: ["warn", "This browser is signed in as another user, whom Roomkey leaves alone."],
  stopped: ["plain", "Not shared now. Run “roomkey login --browser” to start again."],
};

const part = (id: string) => document.getElementById(id) as HTMLElement;
const background = chrome.runtime.connect({ name: "popup" });

function add(parent: HTMLElement, tag: string, text = ""): HTMLElement {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function showSites(sites: SharedSite[]) {
  const none = "No profile shares a session yet. Run “roomkey login --browser”, or use the window.";
  part("problem").textContent = sites.length > 0 ? "" : none;
  part("sites").replaceChildren();
  for (const { origin, profile, sharing } of sites) {
    const [item, [tone, words]] = [add(part("sites"), "li"), STATES[sharing]];
    item.dataset.tone = tone;
    add(item, "h2", profile);
    add(item, "small", new URL(origin).host);
    add(item, "p", words);
    if (tone !== "good" && sharing !== "scripts_only") continue;
    const copy = () => background.postMessage({ copy: origin } satisfies FromPopup);
    add(item, "button", "Copy token").addEventListener("click", copy);
  }
}

function promiseInWords(until: number | null): string {
  if (until === null || until <= Date.now()) return "The page may replace it at any moment.";
  return `Good until ${new Date(until).toLocaleTimeString([], { timeStyle: "short" })}.`;
}

background.onMessage.addListener((message: ToPopup) => {
  if (message.kind === "sites") {
    showSites(message.sites);
  } else if (message.kind === "copied") {
    part("receipt").textContent = `Copied. ${promiseInWords(message.good_until)}`;
  } else {
    if (message.kind === "absent") part("sites").replaceChildren();
    const place = part(message.kind === "absent" ? "problem" : "receipt");
    place.textContent = `${message.failure.cause} ${message.failure.next}`;
  }
});

const [tab] = await chrome.tabs.query({ active: true, currentWindow: true });
const origins = [patternFor(tab?.url) ?? ""].filter(Boolean);
// A company's own build comes with its sites, and can be allowed on no other.
const mayAsk = "optional_host_permissions" in chrome.runtime.getManifest();
if (mayAsk && tab?.url && origins.length > 0 && !(await chrome.permissions.contains({ origins }))) {
  part("site").textContent = new URL(tab.url).hostname;
  part("access").hidden = false;
  part("allow").addEventListener("click", () => {
    void chrome.permissions.request({ origins }).then((granted) => {
      part("access").hidden = granted;
    });
  });
}
