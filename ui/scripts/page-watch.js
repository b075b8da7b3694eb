// Runs first in every page of the sign-in window. On Control Room's origin it lets Roomkey read the
// token, and hold the page's requests so that the page cannot renew or end that token meanwhile.
/* exported watchPage */

/** @param {string} origin */
function watchPage(origin) {
  // On macOS a pop-up has its opener's scripts as well as its own.
  if (location.origin !== origin || "__roomkey" in window) return;
  /** A hold that Roomkey forgot must not leave the page dead. */
  const LONGEST_HOLD_MS = 45_000;
  /** @type {(() => void)[] | null} */
  let held = null;
  let timer = 0;
  /** Requests on their way that may replace the token. */
  let renewing = 0;

  /** @param {() => void} send */
  const whenFree = (send) => (held ? void held.push(send) : send());

  /**
   * Counts the request until what is returned is called.
   * @param {unknown} url
   */
  function count(url) {
    const weight = String(url).includes("/authentication") ? 1 : 0;
    renewing += weight;
    return () => void (renewing -= weight);
  }

  const { fetch } = window;
  window.fetch = (input, options) =>
    new Promise((resolve, reject) => {
      whenFree(() => {
        const done = count(input instanceof Request ? input.url : input);
        fetch(input, options).finally(done).then(resolve, reject);
      });
    });

  /** @type {WeakMap<XMLHttpRequest, unknown>} */
  const targets = new WeakMap();
  const { open, send } = XMLHttpRequest.prototype;
  XMLHttpRequest.prototype.open = function (/** @type {unknown[]} */ ...values) {
    targets.set(this, values[1]);
    Reflect.apply(open, this, values);
  };
  XMLHttpRequest.prototype.send = function (/** @type {Parameters<typeof send>[0]} */ body) {
    whenFree(() => {
      send.call(this, body);
      if (this.readyState === this.DONE) return;
      this.addEventListener("loadend", count(targets.get(this)), { once: true });
    });
  };

  const { sendBeacon } = navigator;
  navigator.sendBeacon = (url, data) => {
    whenFree(() => sendBeacon.call(navigator, url, data));
    return true;
  };

  function release() {
    clearTimeout(timer);
    const waiting = held ?? [];
    held = null;
    for (const send of waiting) setTimeout(() => whenFree(send));
  }

  /** @param {"look" | "hold" | "release"} order */
  function obey(order) {
    if (order === "release") release();
    if (order === "hold") {
      if (renewing > 0) return null;
      held ??= [];
      clearTimeout(timer);
      timer = window.setTimeout(release, LONGEST_HOLD_MS);
    }
    return localStorage.getItem("authToken");
  }
  Object.defineProperty(window, "__roomkey", { value: obey });
}
