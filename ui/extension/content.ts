// Runs first in each page of a site that the user has allowed. It reads the token when asked, and
// its one write is to put the live token in place of an earlier one.
{
  const KEY = "authToken";
  const RECONNECT_MS = 1000;
  /** How long a page that has just begun to load may be held up, or loaded again. */
  const START_MS = 5000;

  let port: chrome.runtime.Port | undefined;
  let isAsked = false;
  let told: string | null | undefined;

  const read = () => localStorage.getItem(KEY)?.replace(/^"(.*)"$/s, "$1") ?? null;

  /** Roomkey refreshes at half a token's life, if no page is open. */
  const mayBeReplaced = (token: string | null) => {
    try {
      const payload = token?.split(".")[1]?.replaceAll("-", "+").replaceAll("_", "/");
      const { iat, exp } = JSON.parse(atob(payload ?? "")) as { iat: number; exp: number };
      return Date.now() / 1000 - iat > (exp - iat) * 0.45;
    } catch {
      return false;
    }
  };

  // A step of a sign-in must never be loaded twice.
  const mayReload =
    document.readyState === "loading" && !location.search && !/^\/v\d/.test(location.pathname);
  const [arrival] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  const isReload = arrival?.type === "reload" && !Reflect.get(document, "wasDiscarded");
  const atStart = read();
  // A page whose token may have been replaced is stopped, then loaded again. No message can be
  // awaited here, and the page would take a dead token for a sign-out.
  let isStopped = mayReload && !isReload && mayBeReplaced(atStart);

  const go = () => {
    if (isStopped) location.reload();
    isStopped = false;
  };

  const look = () => {
    if (!isAsked || read() === told) return;
    told = read();
    port?.postMessage({ token: told } satisfies FromPage);
  };

  const swap = ({ earlier, live }: Swap) => {
    if (read() !== earlier) return;
    const isQuoted = localStorage.getItem(KEY) !== earlier;
    localStorage.setItem(KEY, isQuoted ? JSON.stringify(live) : live);
    isStopped ||= mayReload && earlier === atStart && performance.now() < START_MS;
    look();
    go();
  };

  const connect = () => {
    // `chrome.runtime` has no id once the extension is removed or replaced.
    if (!chrome.runtime?.id) return go();
    [isAsked, told] = [false, undefined];
    port = chrome.runtime.connect({ name: "page" });
    port.onMessage.addListener((message: ToPage) => {
      isAsked ||= message.kind === "look";
      if (message.kind === "swap") swap(message);
      if (message.kind === "go") go();
      look();
    });
    port.onDisconnect.addListener(() => {
      void chrome.runtime.lastError;
      port = undefined;
      setTimeout(() => port ?? connect(), RECONNECT_MS);
    });
  };

  if (isStopped) {
    window.stop();
    setTimeout(go, START_MS);
  }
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
