"use strict";
(() => {
    const HEADER = "X-Authorization";
    const TOKEN_PATH = /\/authentication\/token\/?$/;
    const SIGN_OUT_PATH = /\/authentication\/logout\/?$/;
    const LONGEST_WAIT_MS = 30_000;
    const successors = new Map();
    const questions = new Map();
    const liveFor = (token) => successors.get(token) ?? token;
    const say = (message) => !document.dispatchEvent(new CustomEvent("roomkey:from-calls", { detail: JSON.stringify(message), cancelable: true }));
    if (!document.dispatchEvent(new Event("roomkey:calls", { cancelable: true })))
        return;
    document.addEventListener("roomkey:calls", (event) => event.preventDefault());
    document.addEventListener("roomkey:to-calls", (event) => {
        const { token, live } = JSON.parse(event.detail);
        if (live !== undefined) {
            for (const [earlier, later] of successors)
                if (later === token)
                    successors.set(earlier, live);
            successors.set(token, live);
        }
        questions.get(token)?.end();
    });
    function doubt(token) {
        if (successors.has(token))
            return Promise.resolve();
        if (!questions.has(token) && say({ kind: "doubted", token })) {
            const { promise: ruling, resolve } = Promise.withResolvers();
            const end = () => {
                clearTimeout(timer);
                questions.delete(token);
                resolve(undefined);
            };
            const timer = setTimeout(end, LONGEST_WAIT_MS);
            questions.set(token, { ruling, end });
        }
        return questions.get(token)?.ruling;
    }
    function field(json, name) {
        try {
            return (typeof json === "string" ? JSON.parse(json) : json)[name];
        }
        catch {
            return undefined;
        }
    }
    function notice(url, method, headers, body) {
        const onTokenPath = TOKEN_PATH.test(url.pathname);
        const elsewhere = onTokenPath && (url.searchParams.get("token") ?? field(body, "token"));
        const token = headers.get(HEADER) ?? elsewhere;
        if (url.origin !== self.origin || !token || typeof token !== "string")
            return undefined;
        const onlyReads = /^(GET|HEAD)$/i.test(method);
        if (SIGN_OUT_PATH.test(url.pathname))
            return { token, kind: "signs_out", onlyReads };
        if (!say({ kind: "sent", token: liveFor(token) }) && !successors.has(token))
            return undefined;
        return { token, kind: !onTokenPath ? "plain" : onlyReads ? "validates" : "renews", onlyReads };
    }
    function mend(part, call, token) {
        const mayHoldIt = typeof part === "string" && call.kind !== "plain";
        return mayHoldIt ? part.replaceAll(call.token, token) : part;
    }
    const nativeFetch = window.fetch;
    function requestWith(token, request, call, body) {
        if (token === call.token)
            return request;
        const headers = new Headers(request.headers);
        if (headers.has(HEADER))
            headers.set(HEADER, token);
        const url = call.kind === "validates" ? mend(request.url, call, token) : request.url;
        const { referrer, referrerPolicy } = request;
        const changes = { headers, referrer, referrerPolicy };
        if (typeof body === "string")
            changes.body = mend(body, call, token);
        return new Request(url === request.url ? request : new Request(url, request), changes);
    }
    async function isRefusal(reply, call) {
        if (reply.redirected && !call.onlyReads)
            return false;
        if (reply.status === 401 || call.kind !== "validates")
            return reply.status === 401;
        return field(await reply.clone().text(), "valid") === false;
    }
    async function fetchMended(call, ...[input, options]) {
        const request = new Request(input, options);
        const [spare, token] = [request.clone(), liveFor(call.token)];
        const reply = await nativeFetch(requestWith(token, request, call, options?.body));
        if (!(await isRefusal(reply, call))) {
            if (call.kind === "signs_out")
                void doubt(token);
            return reply;
        }
        await doubt(token);
        if (liveFor(token) === token)
            return reply;
        return nativeFetch(requestWith(liveFor(token), spare, call, options?.body));
    }
    function noticeFetch(...[input, options]) {
        try {
            const given = input instanceof Request ? input : undefined;
            const url = new URL(given?.url ?? String(input), document.baseURI);
            const headers = new Headers(options?.headers ?? given?.headers);
            return notice(url, options?.method ?? given?.method ?? "GET", headers, options?.body);
        }
        catch {
            return undefined;
        }
    }
    window.fetch = new Proxy(nativeFetch, {
        apply(_, receiver, values) {
            const call = noticeFetch(...values);
            return call ? fetchMended(call, ...values) : Reflect.apply(nativeFetch, receiver, values);
        },
    });
    const EVENTS = "readystatechange loadstart progress load error abort timeout loadend".split(" ");
    const uses = new WeakMap();
    const { prototype } = XMLHttpRequest;
    const { open, setRequestHeader, send, abort } = prototype;
    function copyOf(body) {
        if (body instanceof URLSearchParams)
            return new URLSearchParams(body);
        if (body instanceof Document)
            return body.cloneNode(true);
        if (body instanceof ArrayBuffer)
            return new Blob([body]);
        if (ArrayBuffer.isView(body))
            return new Blob([body]);
        if (!(body instanceof FormData))
            return body;
        const form = new FormData();
        for (const [name, value] of body)
            form.append(name, value);
        return form;
    }
    function sendWith(token, request, use, call, body) {
        const [method, , ...rest] = use.opened;
        Reflect.apply(open, request, [method, mend(use.address.href, call, token), ...rest]);
        if (use.headers.has(HEADER))
            use.headers.set(HEADER, token);
        use.headers.forEach((value, name) => setRequestHeader.call(request, name, value));
        send.call(request, mend(body, call, token));
    }
    function wasRefused(request, use, call) {
        const answerer = request.responseURL && new URL(request.responseURL);
        if (!answerer || (answerer.pathname !== use.address.pathname && !call.onlyReads))
            return false;
        const hasVerdict = call.kind === "validates" && request.readyState === request.DONE;
        return request.status === 401 || (hasVerdict && field(request.response, "valid") === false);
    }
    async function hold(request, use, sent, ruling) {
        const held = (use.held = []);
        await Promise.all([ruling, new Promise((ended) => (use.onEnd = ended))]);
        if (uses.get(request) !== use)
            return;
        [use.held, use.isResent] = [undefined, liveFor(sent.token) !== sent.token];
        if (use.isResent)
            return sendWith(liveFor(sent.token), request, use, sent.call, sent.body);
        request.dispatchEvent(new Event("readystatechange"));
        for (const event of held.filter((it) => it instanceof ProgressEvent)) {
            request.dispatchEvent(new ProgressEvent(event.type, event));
        }
    }
    function watch(event) {
        const use = uses.get(this);
        const sent = this.readyState >= this.HEADERS_RECEIVED ? use?.sent : undefined;
        if (use && sent) {
            const isRefused = wasRefused(this, use, sent.call);
            const ruling = isRefused || sent.call.kind === "signs_out" ? doubt(sent.token) : undefined;
            if (isRefused || sent.call.kind !== "validates")
                use.sent = undefined;
            if (isRefused && ruling)
                void hold(this, use, sent, ruling);
        }
        use?.held?.push(event);
        const isSecondStart = use?.isResent && this.readyState === this.OPENED;
        if (use?.held || isSecondStart)
            event.stopImmediatePropagation();
        if (event.type === "loadend")
            use?.onEnd?.(event);
    }
    function listenTo(request) {
        for (const type of EVENTS)
            request.addEventListener(type, watch);
        return request;
    }
    window.XMLHttpRequest = new Proxy(XMLHttpRequest, {
        construct: (...values) => listenTo(Reflect.construct(...values)),
    });
    prototype.open = function (...opened) {
        uses.delete(listenTo(this));
        const address = URL.parse(opened[1], document.baseURI);
        if (address)
            uses.set(this, { opened, address, headers: new Headers() });
        Reflect.apply(open, this, opened);
    };
    prototype.setRequestHeader = function (name, value) {
        setRequestHeader.call(this, name, value);
        uses.get(this)?.headers.append(name, value);
    };
    prototype.send = function (body) {
        const use = this.readyState === this.OPENED ? uses.get(this) : undefined;
        const call = use && notice(use.address, use.opened[0], use.headers, body);
        if (!call)
            return send.call(this, body);
        const token = liveFor(call.token);
        const canWait = use.opened.length < 3 || use.opened[2];
        if (canWait)
            use.sent = { call, token, body: copyOf(body) };
        if (token === call.token)
            send.call(this, body);
        else
            sendWith(token, this, use, call, body);
    };
    prototype.abort = function () {
        const isUntold = uses.get(this)?.held && this.readyState === this.DONE;
        uses.delete(this);
        abort.call(this);
        if (!isUntold)
            return;
        for (const type of ["abort", "loadend"])
            this.dispatchEvent(new ProgressEvent(type));
    };
})();
