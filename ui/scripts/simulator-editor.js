// A page of the simulator's web app on which a user has unsaved work. Nobody knows how the real one
// keeps its token, so the address chooses: /editor?memory&xhr&renew=0.6. docs/reference/control-room.md lists
// the habits. On a 401 it erases the token and shows the login form, and it retries nothing.

const habits = new URLSearchParams(location.search);
const KEY = "authToken";
const TOKEN_PATH = "/v2/authentication/token";
const LIFE_MS = Number(JSON.parse(document.body.dataset.page ?? "{}").life_ms);
// As a bundler's polyfill does, before any later script can replace it.
const { fetch } = window;

/** @returns {string} */
const stored = () => JSON.parse(localStorage.getItem(KEY) ?? '""');
let memory = stored();
let takenAt = Date.now();
let timer = 0;
let serial = 0;
const token = () => (habits.has("memory") ? memory : stored());
const isOut = () => document.body.dataset.state === "out";

function store() {
  if (!habits.has("erases")) localStorage.setItem(KEY, JSON.stringify(memory));
}

/** @param {"in" | "out"} state */
function show(state) {
  document.body.dataset.state = state;
  for (const part of document.querySelectorAll("section")) part.hidden = part.id !== state;
}

function throwOut() {
  clearTimeout(timer);
  localStorage.removeItem(KEY);
  show("out");
}

/**
 * @typedef {{ status: number, text: string }} Reply
 * @param {string} method @param {string} path @param {string} [body] @returns {Promise<Reply>}
 */
async function send(method, path, body) {
  const headers = { "X-Authorization": token() };
  if (!habits.has("xhr")) {
    const options = { method, headers, body };
    const request = habits.has("request")
      ? fetch(new Request(path, options))
      : fetch(path, options);
    const reply = await request;
    return { status: reply.status, text: await reply.text() };
  }
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.onreadystatechange = () => {
      if (request.readyState >= request.HEADERS_RECEIVED && request.status === 401) throwOut();
    };
    request.onload = () => resolve({ status: request.status, text: request.responseText });
    request.onerror = reject;
    request.open(method, path);
    request.setRequestHeader("X-Authorization", headers["X-Authorization"]);
    request.send(body);
  });
}

/** @param {Parameters<typeof send>} values */
async function call(...values) {
  const reply = await send(...values);
  if (reply.status === 401) throwOut();
  else if (habits.has("writes-back") && !isOut()) store();
  return reply;
}

async function renew() {
  const reply = await (habits.has("v1")
    ? call("POST", "/v1/authentication/token", JSON.stringify({ token: token() }))
    : call("POST", TOKEN_PATH));
  if (reply.status !== 200) return;
  [memory, takenAt] = [JSON.parse(reply.text).token, Date.now()];
  store();
  planRenewal();
}

function planRenewal() {
  clearTimeout(timer);
  if (habits.has("renew")) timer = window.setTimeout(renew, Number(habits.get("renew")) * LIFE_MS);
}

/** Each save has a body of its own, so a test can see which reached the server, and how often. */
async function save() {
  if (isOut()) return false;
  if (habits.has("on-activity") && Date.now() - takenAt > LIFE_MS / 2) await renew();
  const body = `save ${performance.timeOrigin} ${++serial}`;
  const reply = await call("POST", "/simulator/echo", body);
  return !isOut() && JSON.parse(reply.text).body === body;
}

async function validate() {
  const query = habits.has("v1") ? `?token=${token()}` : "";
  const reply = await call("GET", `/v1/authentication/token${query}`);
  if (!isOut() && !JSON.parse(reply.text).valid) throwOut();
}

/** @param {boolean} onServer */
async function signOut(onServer) {
  if (onServer) await send("POST", "/v1/authentication/logout");
  throwOut();
}

Object.assign(window, { editor: { save, renew, signOut } });
document.getElementById("save")?.addEventListener("click", save);
document.getElementById("sign-out")?.addEventListener("click", () => signOut(true));
addEventListener("pageshow", ({ persisted }) => persisted && save());
if (habits.has("on-resume")) document.addEventListener("resume", save);
if (habits.has("storage-events")) {
  addEventListener("storage", ({ key, newValue }) => {
    if (key === KEY && newValue) memory = stored();
    else if (key === KEY) show("out");
  });
}

if (habits.has("erases")) localStorage.removeItem(KEY);
if (habits.has("clears")) {
  localStorage.clear();
  await new Promise((done) => setTimeout(done, Number(habits.get("clears"))));
  store();
}
await validate();
if (habits.has("at-load") && !isOut()) await renew();
if (!isOut()) {
  planRenewal();
  show("in");
}

export {};
