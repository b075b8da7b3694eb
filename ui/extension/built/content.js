"use strict";
{
    const KEY = "authToken";
    const RECONNECT_MS = 1000;
    const START_MS = 5000;
    let port;
    let isAsked = false;
    let told;
    const read = () => localStorage.getItem(KEY)?.replace(/^"(.*)"$/s, "$1") ?? null;
    const mayBeReplaced = (token) => {
        try {
            const payload = token?.split(".")[1]?.replaceAll("-", "+").replaceAll("_", "/");
            const { iat, exp } = JSON.parse(atob(payload ?? ""));
            return Date.now() / 1000 - iat > (exp - iat) * 0.45;
        }
        catch {
            return false;
        }
    };
    const mayReload = document.readyState === "loading" && !location.search && !/^\/v\d/.test(location.pathname);
    const [arrival] = performance.getEntriesByType("navigation");
    const isReload = arrival?.type === "reload" && !Reflect.get(document, "wasDiscarded");
    const atStart = read();
    let isStopped = mayReload && !isReload && mayBeReplaced(atStart);
    const go = () => {
        if (isStopped)
            location.reload();
        isStopped = false;
    };
    const look = () => {
        if (!isAsked || read() === told)
            return;
        told = read();
        port?.postMessage({ token: told });
    };
    const swap = ({ earlier, live }) => {
        if (read() !== earlier)
            return;
        const isQuoted = localStorage.getItem(KEY) !== earlier;
        localStorage.setItem(KEY, isQuoted ? JSON.stringify(live) : live);
        isStopped ||= mayReload && earlier === atStart && performance.now() < START_MS;
        look();
        go();
    };
    const connect = () => {
        if (!chrome.runtime?.id)
            return go();
        [isAsked, told] = [false, undefined];
        port = chrome.runtime.connect({ name: "page" });
        port.onMessage.addListener((message) => {
            isAsked ||= message.kind === "look";
            if (message.kind === "swap")
                swap(message);
            if (message.kind === "go")
                go();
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
    addEventListener("beforeunload", look);
    addEventListener("pagehide", () => {
        look();
        port?.disconnect();
        port = undefined;
    });
    addEventListener("pageshow", ({ persisted }) => persisted && connect());
    connect();
}
