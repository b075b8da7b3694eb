// The simulator's stand-in for Control Room's web app. What the real one does is mostly unknown.

/**
 * @type {{
 *   provider: string, renewal: string, sign_out_on_unload: boolean, raw: boolean, key: string,
 *   pop_up: boolean, stale: string | null, arriving: string | null, ticket: string | null
 * }}
 */
const page = JSON.parse(document.body.dataset.page ?? "{}");
const RENEW_EVERY_MS = 250;

/** @param {string} token */
const store = (token) => localStorage.setItem(page.key, page.raw ? token : JSON.stringify(token));
const stored = () => localStorage.getItem(page.key)?.replaceAll('"', "") ?? "";
const headers = () => ({ "X-Authorization": stored() });

/** @param {string} id */
function show(id) {
  const part = document.getElementById(id);
  if (part) part.hidden = false;
  part?.querySelector("input")?.focus();
  return part;
}

async function renew() {
  const reply = await fetch("/v2/authentication/token", { method: "POST", headers: headers() });
  if (reply.ok) store((await reply.json()).token);
  if (page.renewal === "timer") setTimeout(renew, RENEW_EVERY_MS);
}

/** Calls and renews in turn, and counts in `home` what it met. @param {HTMLElement} home */
async function work(home) {
  for (let [calls, refusals] = [1, 0]; ; calls++) {
    const call = { method: "POST", headers: headers(), body: "{}" };
    if ((await fetch("/v2/repository/file/list", call)).status === 401) refusals++;
    Object.assign(home.dataset, { calls, refusals });
    if (calls % 10 === 0) await renew();
    await new Promise((done) => setTimeout(done, 100));
  }
}

async function signOut() {
  await fetch("/v1/authentication/logout", { method: "POST", headers: headers() });
  localStorage.removeItem(page.key);
  signIn();
}

function run() {
  const home = show("home");
  home?.querySelector("button")?.addEventListener("click", signOut);
  if (home && page.renewal === "working") void work(home);
  if (page.sign_out_on_unload) {
    const lastCall = { method: "POST", keepalive: true };
    addEventListener("pagehide", () => {
      void fetch("/v1/authentication/logout", { ...lastCall, headers: headers() });
    });
  }
  if (page.renewal === "load") void renew();
  if (page.renewal === "timer") setTimeout(renew, RENEW_EVERY_MS);
}

function signIn() {
  if (!page.pop_up) return location.assign(page.provider);
  addEventListener("message", (event) => event.origin === location.origin && location.reload());
  show("pop-up")?.addEventListener("submit", (event) => {
    event.preventDefault();
    window.open(page.provider, "provider", "width=520,height=560");
  });
}

async function isSignedIn() {
  const reply = await fetch("/v1/authentication/token", { headers: headers() });
  return stored() !== "" && reply.ok && (await reply.json()).valid;
}

if (page.arriving) {
  store(page.arriving);
  if (page.ticket) {
    show("code");
  } else if (window.opener) {
    window.opener.postMessage("signed in", location.origin);
    window.close();
  } else {
    location.replace("/");
  }
} else if (await isSignedIn()) {
  run();
} else if (page.stale) {
  store(page.stale);
  setTimeout(signIn, 1500);
} else {
  signIn();
}

export {};
