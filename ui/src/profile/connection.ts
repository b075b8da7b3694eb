// A profile's proxy and certificate settings as form fields, and back.
import type { Connection, ProfileEdit, Proxy } from "../protocol";

export interface ConnectionDraft {
  mode: Proxy["mode"];
  proxyUrl: string;
  proxyUser: string;
  proxyPassword: string;
  caFile: string;
  pin: string;
  allowHttp: boolean;
}

export function connectionDraft(connection?: Connection): ConnectionDraft {
  const manual = connection?.proxy.mode === "manual" ? connection.proxy : undefined;
  return {
    mode: connection?.proxy.mode ?? "system",
    proxyUrl: manual?.url ?? "",
    proxyUser: manual?.user ?? "",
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
  const { mode } = draft;
  const manual = mode === "manual";
  return {
    connection: {
      allow_http: draft.allowHttp,
      ca_file: draft.caFile.trim() || null,
      pin: draft.pin.trim() || null,
      proxy: manual
        ? { mode, url: draft.proxyUrl, user: draft.proxyUser.trim() || null }
        : { mode },
    },
    proxy_password: (manual && draft.proxyPassword) || undefined,
  };
}
