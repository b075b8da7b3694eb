import { tick } from "svelte";
import { copy } from "../session/actions";
import { app, TABS, type View } from "../state/app.svelte";
import { question } from "../state/question.svelte";
import { attempt } from "../state/toast.svelte";

export const isMac = navigator.userAgent.includes("Macintosh");

export const quit = () => attempt(app.request({ request: "quit" }));

/** The focus follows, so that a screen reader names the page and Tab carries on from there. */
async function goTo(view: View) {
  app.show(view);
  await tick();
  if (document.activeElement instanceof HTMLInputElement) return;
  document.querySelector<HTMLElement>("[aria-current=page]")?.focus();
}

const shortcuts: Record<string, () => unknown> = {
  ...Object.fromEntries(TABS.map(({ view }, index) => [index + 1, () => goTo(view)])),
  "shift+c": () => app.profile && copy(app.profile, "token"),
  f: () => document.getElementById("search")?.focus(),
  n: () => app.show("add"),
  ",": () => app.show("settings"),
  w: () => attempt(app.request({ request: "close_window" })),
  q: quit,
};

export function runShortcut(event: KeyboardEvent) {
  // AltGr, which types letters on many layouts, arrives as Ctrl+Alt.
  if (!(isMac ? event.metaKey : event.ctrlKey) || event.altKey || question.open) return;
  // By position for digits, which need Shift on some layouts, and for letters of other alphabets.
  const digit = /^Digit(\d)$/.exec(event.code)?.[1];
  const letter = event.key > "~" ? event.code.replace("Key", "") : event.key;
  const run = shortcuts[digit ?? (event.shiftKey ? "shift+" : "") + letter.toLowerCase()];
  if (!run) return;
  event.preventDefault();
  run();
}

/** Keeps the web view's own menu for text, where it offers Copy and Paste rather than Reload. */
export function limitContextMenu(event: MouseEvent) {
  if (!(event.target instanceof HTMLInputElement) && !getSelection()?.toString()) {
    event.preventDefault();
  }
}
