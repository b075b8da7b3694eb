// The line to Roomkey's native messaging host, which is tried less often the longer it fails.

const NAME = "dev.roomkey.host";
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;

export class Host {
  #port: chrome.runtime.Port | undefined;
  #pause = FIRST_PAUSE_MS;
  #retry: number | undefined;
  readonly #hear: (message: FromHost) => void;
  readonly #mayRetry: () => void;

  constructor(hear: (message: FromHost) => void, mayRetry: () => void) {
    [this.#hear, this.#mayRetry] = [hear, mayRetry];
  }

  get isOpen(): boolean {
    return this.#port !== undefined;
  }

  /** Returns whether it made a new connection. During a pause only someone who waits gets one. */
  open(someoneWaits: boolean): boolean {
    if (this.#port || (this.#retry !== undefined && !someoneWaits)) return false;
    const port = chrome.runtime.connectNative(NAME);
    port.onMessage.addListener((message: FromHost) => {
      this.#pause = FIRST_PAUSE_MS;
      this.#hear(message);
    });
    port.onDisconnect.addListener(() => {
      // Firefox has the error on the port.
      const error = chrome.runtime.lastError ?? (Reflect.get(port, "error") as Error | undefined);
      this.#fail(error?.message);
    });
    this.#port = port;
    return true;
  }

  send(message: object) {
    this.#port?.postMessage(message);
  }

  close() {
    this.#port?.disconnect();
    this.#port = undefined;
  }

  #fail(reason: string | undefined) {
    this.#port = undefined;
    clearTimeout(this.#retry);
    this.#retry = setTimeout(() => {
      this.#retry = undefined;
      this.#mayRetry();
    }, this.#pause);
    this.#pause = Math.min(this.#pause * 2, LONGEST_PAUSE_MS);
    const said = reason ? ` The browser says: “${reason}”` : "";
    const failure = {
      cause: `The extension cannot reach Roomkey.${said}`,
      next: "Run “roomkey extension install”. On a managed computer, an administrator may have to allow it.",
    };
    this.#hear({ kind: "absent", failure });
  }
}
