"use strict";
{
    const KEY = "authToken";
    const RECONNECT_MS = 1000;
    const id = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
    let port;
    let isShared;
    let told;
    let stored = null;
    let used;
    let doubts = 0;
    const doubted = new Map();
    const read = () => localStorage.getItem(KEY)?.replace(/^"(.*)"$/s, "$1") ?? null;
    const answer = (message) => {
        doubted.delete(message.token);
        const detail = JSON.stringify(message);
        document.dispatchEvent(new CustomEvent("roomkey:to-calls", { detail }));
    };
    const passOn = (upTo = doubts) => {
        for (const [token, number] of doubted)
            if (number <= upTo)
                answer({ token });
    };
    const look = () => {
        const token = read();
        if (token === null && stored !== null)
            used = undefined;
        stored = token;
        const sent = [...new Set([...doubted.keys(), ...(used ? [used] : [])])];
        const report = { token, sent, doubts };
        if (!isShared || JSON.stringify(report) === told)
            return;
        told = JSON.stringify(report);
        port?.postMessage(report);
    };
    const swap = ({ earlier, live }) => {
        if (used === earlier)
            used = live;
        answer({ token: earlier, live });
        if (read() !== earlier)
            return;
        const isQuoted = localStorage.getItem(KEY) !== earlier;
        localStorage.setItem(KEY, isQuoted ? JSON.stringify(live) : live);
    };
    const hear = (message) => {
        if (message.kind === "look" || message.kind === "rest")
            isShared = message.kind === "look";
        if (message.kind === "rest")
            passOn();
        if (message.kind === "ruled")
            passOn(message.doubts);
        if (message.kind === "swap")
            swap(message);
        look();
    };
    const connect = () => {
        if (port || !chrome.runtime?.id)
            return;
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
    const hearCalls = (event) => {
        const { kind, token } = JSON.parse(event.detail);
        if (kind === "doubted")
            connect();
        if (isShared === false || !chrome.runtime?.id)
            return;
        event.preventDefault();
        if (kind === "sent" && token === used)
            return;
        look();
        if (kind === "sent")
            used = token;
        else
            doubted.set(token, ++doubts);
        look();
    };
    const isAtHome = (frame) => frame === frame.parent || (frame.frameElement !== null && isAtHome(frame.parent));
    if (isAtHome(window)) {
        document.addEventListener("roomkey:from-calls", hearCalls);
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
