// Lets the Rust tests drive a real browser: one JSON order per line in, one JSON answer per line out.
import { readdir } from "node:fs/promises";
import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import puppeteer from "puppeteer-core";

const [family = "", executablePath, userDataDir, extension = ""] = process.argv.slice(2);
const isByPolicy = extension === "by-policy";
const browser = await puppeteer.launch({
  executablePath,
  userDataDir,
  ...(family === "firefox"
    ? // Its own services are sent to a proxy that is not there. Loopback needs none.
      {
        browser: "firefox",
        extraPrefsFirefox: {
          "network.proxy.type": 1,
          "network.proxy.http": "127.0.0.1",
          "network.proxy.http_port": 9,
          "network.proxy.ssl": "127.0.0.1",
          "network.proxy.ssl_port": 9,
          "network.proxy.failover_direct": false,
        },
      }
    : {
        pipe: true,
        enableExtensions: true,
        // The download of an extension counts as background networking. No other name resolves.
        ignoreDefaultArgs: isByPolicy ? ["--disable-background-networking"] : [],
        args: [
          "--no-sandbox",
          "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        ],
      }),
});
let id = extension && !isByPolicy && (await browser.installExtension(extension));
// The extension registers its content scripts a moment after it is installed.
if (id && family === "firefox") {
  await sleep(2000);
} else if (isByPolicy) {
  id = await installedByPolicy();
  await sleep(2000);
} else if (id) {
  const target = await browser.waitForTarget((it) => it.url().endsWith("/background.js"));
  const worker = await target.worker();
  const isReady =
    "globalThis.chrome?.scripting?.getRegisteredContentScripts().then((it) => it.length > 1)";
  while (!(await worker?.evaluate(isReady))) await sleep(50);
  await worker?.client.detach();
}

/** No driver may attach to such an extension, so its folder is looked for. */
async function installedByPolicy() {
  for (let tries = 0; tries < 600; tries++) {
    const names = await readdir(`${userDataDir}/Default/Extensions`).catch(() => []);
    const found = names.find((name) => /^[a-p]{32}$/.test(name));
    if (found) return found;
    await sleep(100);
  }
  throw new Error("no policy installed an extension");
}

/** @type {import("puppeteer-core").Page[]} */
const tabs = [];

/**
 * Chromium can lose an order to close a tab that is on its way to another page.
 * @param {import("puppeteer-core").Page} tab
 */
async function close(tab) {
  await Promise.race([tab.close(), sleep(3000)]);
  while (!tab.isClosed()) await Promise.race([tab.close().catch(() => sleep(100)), sleep(3000)]);
}

/** Fails a test that would otherwise wait for ever. */
async function giveUp() {
  await sleep(120_000, undefined, { ref: false });
  throw new Error("the browser did not answer");
}

/** @param {{ do: string, tab: number, text: string }} order */
async function obey({ do: verb, tab: index, text }) {
  if (verb === "id") return id;
  if (verb === "process") return browser.process()?.pid;
  if (verb === "new" || verb === "private") {
    const context = verb === "new" ? browser : await browser.createBrowserContext();
    return tabs.push(await context.newPage()) - 1;
  }
  const tab = tabs[index];
  if (!tab) throw new Error("no such tab");
  if (verb === "go") return void (await tab.goto(text));
  if (verb === "run") return tab.evaluate(text);
  if (verb === "close") return close(tab);
  if (verb === "shoot") return void (await tab.screenshot({ path: `${text}.png` }));
  const state = verb === "freeze" ? "frozen" : "active";
  await (await tab.createCDPSession()).send("Page.setWebLifecycleState", { state });
}

for await (const line of createInterface({ input: process.stdin })) {
  const answer = await Promise.race([obey(JSON.parse(line)), giveUp()]).then(
    (value) => ({ value: value ?? null }),
    (error) => ({ error: String(error) }),
  );
  process.stdout.write(`${JSON.stringify(answer)}\n`);
}
await browser.close();
