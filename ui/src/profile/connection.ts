// A profile's proxy and certificate settings as form fields, and back.
import type { Connection, ProfileEdit, Proxy } from "../protocol";

export interface ConnectionDraft {
  /** An approved proxy is the system's, with `approvedUrl` filled in. */
  mode: Exclude<Proxy["mode"], "approved">;
  proxyUrl: string;
  /** The system's proxy that may have NTLM or the password. */
  approvedUrl: string;
  proxyUser: string;
  proxyPassword: string;
  caFile: string;
  pin: string;
  allowHttp: boolean;
}

export function connectionDraft(connection?: Connection): ConnectionDraft {
  const proxy: Proxy = connection?.proxy ?? { mode: "system" };
  return {
    mode: proxy.mode === "approved" ? "system" : proxy.mode,
    proxyUrl: proxy.mode === "manual" ? proxy.url : "",
    approvedUrl: proxy.mode === "approved" ? proxy.url : "",
    proxyUser: ("user" in proxy && proxy.user) || "",
    proxyPassword: "",
    caFile: connection?.ca_file ?? "",
    pin: connection?.pin ?? "",
    allowHttp: connection?.allow_http ?? false,
  };
}

/** An empty proxy password leaves the saved one as it is. */
export function toConnection(
  draft: ConnectionDraft,
): Pick<ProfileEdit, "connection" | "proxy_password"> {
  const proxy = toProxy(draft);
  return {
    connection: {
      allow_http: draft.allowHttp,
      ca_file: draft.caFile.trim() || null,
      pin: draft.pin.trim() || null,
      proxy,
    },
    proxy_password: ("user" in proxy && draft.proxyPassword) || undefined,
  };
}

function toProxy({ mode, proxyUrl, approvedUrl, proxyUser }: ConnectionDraft): Proxy {
  const user = proxyUser.trim() || null;
  if (mode === "manual") return { mode, url: proxyUrl, user };
  const url = approvedUrl.trim();
  return mode === "system" && url ? { mode: "approved", url, user } : { mode };
}
