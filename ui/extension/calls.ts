// Runs first in the page's own world, and mends the page's calls to its own origin. A call that
// carries an earlier token goes out with the live one, and one that was refused for a token just
// replaced is sent once more. It learns a token only in return for an earlier one of the page's.
(() => {
  const HEADER = "X-Authorization";
  /** These calls may carry the token in their address or body instead. */
  const TOKEN_PATH = /\/authentication\/token\/?$/;
  const SIGN_OUT_PATH = /\/authentication\/logout\/?$/;
  /** A refresh that hangs must not keep a refusal from the page for ever. */
  const LONGEST_WAIT_MS = 30_000;

  interface Call {
    token: string;
    kind: "plain" | "renews" | "validates" | "signs_out";
    /** Any other call may have taken effect before a redirect, so a refusal after one is final. */
    onlyReads: boolean;
  }

  const successors = new Map<string, string>();
  const questions = new Map<string, { ruling: Promise<void>; end: () => void }>();
  const liveFor = (token: string) => successors.get(token) ?? token;

  /** Returns whether anyone took the message. The content script does so only on a shared origin. */
  const say = (message: FromCalls) =>
    !document.dispatchEvent(
      new CustomEvent("roomkey:from-calls", { detail: JSON.stringify(message), cancelable: true }),
    );

  // A tab that was open before the extension was reloaded has this script already.
  if (!document.dispatchEvent(new Event("roomkey:calls", { cancelable: true }))) return;
  document.addEventListener("roomkey:calls", (event) => event.preventDefault());

  document.addEventListener("roomkey:to-calls", (event) => {
    const { token, live } = JSON.parse((event as CustomEvent<string>).detail) as ToCalls;
    if (live !== undefined) {
      for (const [earlier, later] of successors) if (later === token) successors.set(earlier, live);
      successors.set(token, live);
    }
    questions.get(token)?.end();
  });

  /** Ends when Roomkey has ruled on a token that may be dead. Undefined if it has no say. */
  function doubt(token: string): Promise<void> | undefined {
    if (successors.has(token)) return Promise.resolve();
    if (!questions.has(token) && say({ kind: "doubted", token })) {
      const { promise: ruling, resolve } = Promise.withResolvers<undefined>();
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

  function field(json: unknown, name: string): unknown {
    try {
      return (typeof json === "string" ? JSON.parse(json) : json)[name];
    } catch {
      return undefined;
    }
  }

  /** Undefined for a call that is to be left just as it is. */
  function notice(url: URL, method: string, headers: Headers, body: unknown): Call | undefined {
    const onTokenPath = TOKEN_PATH.test(url.pathname);
    const elsewhere = onTokenPath && (url.searchParams.get("token") ?? field(body, "token"));
    const token = headers.get(HEADER) ?? elsewhere;
    if (url.origin !== self.origin || !token || typeof token !== "string") return undefined;
    const onlyReads = /^(GET|HEAD)$/i.test(method);
    if (SIGN_OUT_PATH.test(url.pathname)) return { token, kind: "signs_out", onlyReads };
    if (!say({ kind: "sent", token: liveFor(token) }) && !successors.has(token)) return undefined;
    return { token, kind: !onTokenPath ? "plain" : onlyReads ? "validates" : "renews", onlyReads };
  }

  /** The address or body, with `token` in place of the call's own. */
  function mend<T>(part: T, call: Call, token: string): T | string {
    const mayHoldIt = typeof part === "string" && call.kind !== "plain";
    return mayHoldIt ? part.replaceAll(call.token, token) : part;
  }

  // fetch

  const nativeFetch = window.fetch;

  function requestWith(token: string, request: Request, call: Call, body: unknown): Request {
    if (token === call.token) return request;
    const headers = new Headers(request.headers);
    if (headers.has(HEADER)) headers.set(HEADER, token);
    const url = call.kind === "validates" ? mend(request.url, call, token) : request.url;
    const { referrer, referrerPolicy } = request;
    const changes: RequestInit = { headers, referrer, referrerPolicy };
    if (typeof body === "string") changes.body = mend(body, call, token);
    return new Request(url === request.url ? request : new Request(url, request), changes);
  }

  async function isRefusal(reply: Response, call: Call): Promise<boolean> {
    if (reply.redirected && !call.onlyReads) return false;
    if (reply.status === 401 || call.kind !== "validates") return reply.status === 401;
    return field(await reply.clone().text(), "valid") === false;
  }

  async function fetchMended(call: Call, ...[input, options]: Parameters<typeof fetch>) {
    const request = new Request(input, options);
    const [spare, token] = [request.clone(), liveFor(call.token)];
    const reply = await nativeFetch(requestWith(token, request, call, options?.body));
    if (!(await isRefusal(reply, call))) {
      if (call.kind === "signs_out") void doubt(token);
      return reply;
    }
    await doubt(token);
    if (liveFor(token) === token) return reply;
    return nativeFetch(requestWith(liveFor(token), spare, call, options?.body));
  }

  function noticeFetch(...[input, options]: Parameters<typeof fetch>): Call | undefined {
    try {
      const given = input instanceof Request ? input : undefined;
      const url = new URL(given?.url ?? String(input), document.baseURI);
      const headers = new Headers(options?.headers ?? given?.headers);
      return notice(url, options?.method ?? given?.method ?? "GET", headers, options?.body);
    } catch {
      // The browser tells the page what is wrong with it.
      return undefined;
    }
  }

  window.fetch = new Proxy(nativeFetch, {
    apply(_, receiver: unknown, values: Parameters<typeof fetch>) {
      const call = noticeFetch(...values);
      return call ? fetchMended(call, ...values) : Reflect.apply(nativeFetch, receiver, values);
    },
  });

  // XMLHttpRequest

  const EVENTS = "readystatechange loadstart progress load error abort timeout loadend".split(" ");
  type Body = Parameters<XMLHttpRequest["send"]>[0];

  interface Sent {
    call: Call;
    token: string;
    body: Body;
  }

  /** One use of a request, from `open` on. */
  interface Use {
    opened: [method: string, url: string | URL, isAsync?: boolean, ...rest: unknown[]];
    /** As it was then, since the page may go to another address meanwhile. */
    address: URL;
    headers: Headers;
    /** Set while a refusal would be the first. */
    sent?: Sent;
    /** What the page has not been told while Roomkey is being asked. */
    held?: Event[];
    onEnd?: (event: Event) => void;
    isResent?: boolean;
  }

  const uses = new WeakMap<XMLHttpRequest, Use>();
  const { prototype } = XMLHttpRequest;
  const { open, setRequestHeader, send, abort } = prototype;

  /** The page is free to change its body once it has sent it. */
  function copyOf(body: Body): Body {
    if (body instanceof URLSearchParams) return new URLSearchParams(body);
    if (body instanceof Document) return body.cloneNode(true) as Document;
    if (body instanceof ArrayBuffer) return new Blob([body]);
    if (ArrayBuffer.isView(body)) return new Blob([body]);
    if (!(body instanceof FormData)) return body;
    const form = new FormData();
    for (const [name, value] of body) form.append(name, value);
    return form;
  }

  function sendWith(token: string, request: XMLHttpRequest, use: Use, call: Call, body: Body) {
    const [method, , ...rest] = use.opened;
    Reflect.apply(open, request, [method, mend(use.address.href, call, token), ...rest]);
    if (use.headers.has(HEADER)) use.headers.set(HEADER, token);
    use.headers.forEach((value, name) => setRequestHeader.call(request, name, value));
    send.call(request, mend(body, call, token));
  }

  function wasRefused(request: XMLHttpRequest, use: Use, call: Call): boolean {
    const answerer = request.responseURL && new URL(request.responseURL);
    if (!answerer || (answerer.pathname !== use.address.pathname && !call.onlyReads)) return false;
    const hasVerdict = call.kind === "validates" && request.readyState === request.DONE;
    return request.status === 401 || (hasVerdict && field(request.response, "valid") === false);
  }

  /** Keeps a refusal from the page until the ruling, and then sends the call again or tells it. */
  async function hold(request: XMLHttpRequest, use: Use, sent: Sent, ruling: Promise<void>) {
    const held: Event[] = (use.held = []);
    // Chromium mixes the two replies if the request is opened again before the first has ended.
    await Promise.all([ruling, new Promise((ended) => (use.onEnd = ended))]);
    if (uses.get(request) !== use) return;
    [use.held, use.isResent] = [undefined, liveFor(sent.token) !== sent.token];
    if (use.isResent) return sendWith(liveFor(sent.token), request, use, sent.call, sent.body);
    request.dispatchEvent(new Event("readystatechange"));
    for (const event of held.filter((it) => it instanceof ProgressEvent)) {
      request.dispatchEvent(new ProgressEvent(event.type, event));
    }
  }

  function watch(this: XMLHttpRequest, event: Event) {
    const use = uses.get(this);
    const sent = this.readyState >= this.HEADERS_RECEIVED ? use?.sent : undefined;
    if (use && sent) {
      const isRefused = wasRefused(this, use, sent.call);
      const ruling = isRefused || sent.call.kind === "signs_out" ? doubt(sent.token) : undefined;
      if (isRefused || sent.call.kind !== "validates") use.sent = undefined;
      if (isRefused && ruling) void hold(this, use, sent, ruling);
    }
    use?.held?.push(event);
    const isSecondStart = use?.isResent && this.readyState === this.OPENED;
    if (use?.held || isSecondStart) event.stopImmediatePropagation();
    if (event.type === "loadend") use?.onEnd?.(event);
  }

  function listenTo(request: XMLHttpRequest): XMLHttpRequest {
    for (const type of EVENTS) request.addEventListener(type, watch);
    return request;
  }

  // Listeners are called in the order in which they were added, and these must come first.
  window.XMLHttpRequest = new Proxy(XMLHttpRequest, {
    construct: (...values) => listenTo(Reflect.construct(...values) as XMLHttpRequest),
  });

  prototype.open = function (this: XMLHttpRequest, ...opened: Use["opened"]) {
    uses.delete(listenTo(this));
    const address = URL.parse(opened[1], document.baseURI);
    if (address) uses.set(this, { opened, address, headers: new Headers() });
    Reflect.apply(open, this, opened);
  };

  prototype.setRequestHeader = function (name, value) {
    setRequestHeader.call(this, name, value);
    uses.get(this)?.headers.append(name, value);
  };

  prototype.send = function (body) {
    const use = this.readyState === this.OPENED ? uses.get(this) : undefined;
    const call = use && notice(use.address, use.opened[0], use.headers, body);
    if (!call) return send.call(this, body);
    const token = liveFor(call.token);
    const canWait = use.opened.length < 3 || use.opened[2];
    if (canWait) use.sent = { call, token, body: copyOf(body) };
    if (token === call.token) send.call(this, body);
    else sendWith(token, this, use, call, body);
  };

  prototype.abort = function () {
    const isUntold = uses.get(this)?.held && this.readyState === this.DONE;
    uses.delete(this);
    abort.call(this);
    if (!isUntold) return;
    for (const type of ["abort", "loadend"]) this.dispatchEvent(new ProgressEvent(type));
  };
})();
