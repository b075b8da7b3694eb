const NAME = "dev.roomkey.host";
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
export class Host {
    #port;
    #pause = FIRST_PAUSE_MS;
    #retry;
    #hear;
    #mayRetry;
    constructor(hear, mayRetry) {
        [this.#hear, this.#mayRetry] = [hear, mayRetry];
    }
    get isOpen() {
        return this.#port !== undefined;
    }
    open(someoneWaits) {
        if (this.#port || (this.#retry !== undefined && !someoneWaits))
            return false;
        const port = chrome.runtime.connectNative(NAME);
        port.onMessage.addListener((message) => {
            this.#pause = FIRST_PAUSE_MS;
            this.#hear(message);
        });
        port.onDisconnect.addListener(() => {
            const error = chrome.runtime.lastError ?? Reflect.get(port, "error");
            this.#fail(error?.message);
        });
        this.#port = port;
        return true;
    }
    send(message) {
        this.#port?.postMessage(message);
    }
    close() {
        this.#port?.disconnect();
        this.#port = undefined;
    }
    #fail(reason) {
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
