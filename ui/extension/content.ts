// Runs first in each page of a site that the user has allowed, between calls.ts and the background.
// It says which tokens the page has when asked. Its one write puts the live token in place of an
// earlier one.
{
  const KEY = "authToken";
  const RECONNECT_MS = 1000;

  /** It names this document for as long as it lives, also in the back and forward cache. */
  const id = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
  let port: chrome.runtime.Port | undefined;
  /** Undefined until the background has said whether a profile shares this origin. */
  let isShared: boolean | undefined;
  let told: string | undefined;
  let stored: string | null = null;
  /** The token of the page's last call, unless the stored one has been erased since. */
  let used: string | undefined;
  let doubts = 0;
  /** The tokens that await a ruling, each with the number of its doubt. */
  const doubted = new Map<string, number>();

  const read = () => localStorage.getItem(KEY)?.replace(/^"(.*)"$/s, "$1") ?? null;

  const answer = (message: ToCalls) => {
    doubted.delete(message.token);
    const detail = JSON.stringify(message);
    document.dispatchEvent(new CustomEvent("roomkey:to-calls", { detail }));
  };

  const passOn = (upTo = doubts) => {
    for (const [token, number] of doubted) if (number <= upTo) answer({ token });
  };

  const look = () => {
    const token = read();
    if (token === null && stored !== null) used = undefined;
    stored = token;
    const sent = [...new Set([...doubted.keys(), ...(used ? [used] : [])])];
    const report: FromPage = { token, sent, doubts };
    if (!isShared || JSON.stringify(report) === told) return;
    told = JSON.stringify(report);
    port?.postMessage(report);
  };

  const swap = ({ earlier, live }: Swap) => {
    if (used === earlier) used = live;
    // First, since a full storage makes the write throw.
    answer({ token: earlier, live });
    if (read() !== earlier) return;
    const isQuoted = localStorage.getItem(KEY) !== earlier;
    localStorage.setItem(KEY, isQuoted ? JSON.stringify(live) : live);
  };

  const hear = (message: ToPage) => {
    if (message.kind === "look" || message.kind === "rest") isShared = message.kind === "look";
    if (message.kind === "rest") passOn();
    if (message.kind === "ruled") passOn(message.doubts);
    if (message.kind === "swap") swap(message);
    look();
  };

  const connect = () => {
    // `chrome.runtime` has no id once the extension is removed or replaced.
    if (port || !chrome.runtime?.id) return;
    [isShared, told] = [undefined, undefined];
    port = chrome.runtime.connect({ name: String(id) });
    port.onMessage.addListener(hear);
    port.onDisconnect.addListener(() => {
      void chrome.runtime.lastError;
      port = undefined;
      passOn();
      setTimeout(connect, RECONNECT_MS);
    });
  };

  const hearCalls = (event: Event) => {
    const { kind, token } = JSON.parse((event as CustomEvent<string>).detail) as FromCalls;
    if (kind === "doubted") connect();
    if (isShared === false || !chrome.runtime?.id) return;
    event.preventDefault();
    if (kind === "sent" && token === used) return;
    look();
    if (kind === "sent") used = token;
    else doubted.set(token, ++doubts);
    look();
  };

  /** A frame takes part only inside its own origin, where it has the same storage as the page. */
  const isAtHome = (frame: Window): boolean =>
    frame === frame.parent || (frame.frameElement !== null && isAtHome(frame.parent));

  if (isAtHome(window)) {
    document.addEventListener("roomkey:from-calls", hearCalls);
    // The token is reported before the page unloads. A message sent any later, such as one about a
    // sign-out that leads to another page, may not arrive.
    addEventListener("beforeunload", look);
    addEventListener("pagehide", () => {
      look();
      port?.disconnect();
      port = undefined;
    });
    addEventListener("pageshow", ({ persisted }) => persisted && connect());
    connect();
  }
}
