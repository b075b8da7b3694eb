import { copy } from "../session/actions";
import { app, TABS } from "../state/app.svelte";
import { question } from "../state/question.svelte";
import { attempt } from "../state/toast.svelte";

export const isMac = navigator.userAgent.includes("Macintosh");

export const quit = () => attempt(app.request({ request: "quit" }));

const shortcuts: Record<string, () => unknown> = {
  ...Object.fromEntries(TABS.map(({ view }, index) => [index + 1, () => app.show(view)])),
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
  // Digits go by position, since some layouts need Shift for them.
  const digit = /^Digit(\d)$/.exec(event.code)?.[1];
  const run = shortcuts[digit ?? (event.shiftKey ? "shift+" : "") + event.key.toLowerCase()];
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
