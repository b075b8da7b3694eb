// A profile's proxy and certificate settings as form fields, and back.
import type { Connection, Failure, ProfileEdit, Proxy } from "../protocol";

/** Before a manual address: follow the system, and trust this proxy when it leads there. */
const APPROVED = "system+";

export interface ConnectionDraft {
  mode: Proxy["mode"];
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
  const manual = connection?.proxy.mode === "manual" ? connection.proxy : undefined;
  const url = manual?.url ?? "";
  const isApproved = url.startsWith(APPROVED);
  return {
    mode: isApproved ? "system" : (connection?.proxy.mode ?? "system"),
    proxyUrl: isApproved ? "" : url,
    approvedUrl: isApproved ? url.slice(APPROVED.length) : "",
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
  const approved = mode === "system" ? draft.approvedUrl.trim() : "";
  const url = approved ? APPROVED + approved : draft.proxyUrl;
  const manual = mode === "manual" || approved !== "";
  return {
    connection: {
      allow_http: draft.allowHttp,
      ca_file: draft.caFile.trim() || null,
      pin: draft.pin.trim() || null,
      proxy: manual ? { mode: "manual", url, user: draft.proxyUser.trim() || null } : { mode },
    },
    proxy_password: (manual && draft.proxyPassword) || undefined,
  };
}

/** The address of the proxy that a failure offers to approve. */
export function proxyToApprove(failure: Failure): string | undefined {
  if (failure.code !== "proxy") return undefined;
  const setting = failure.next.split(" ").find((word) => word.startsWith(APPROVED));
  return setting?.slice(APPROVED.length);
}
