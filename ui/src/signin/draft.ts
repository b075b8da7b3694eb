// The sign-in form's contents, and what is sent for them.
import { connectionDraft, toConnection, type ConnectionDraft } from "../profile/connection";
import type { Code, Method, ProfileView, SavedSecret, SignIn } from "../protocol";

/** The sign-in methods that the form offers. The Windows account is an option of `web`. */
export type Way = Exclude<Method, "web_as_windows_user">;

export interface Draft {
  name: string;
  url: string;
  user: string;
  method: Way;
  windowsAccount: boolean;
  /** One per method, so that a password is never sent as a key after a change of mind. */
  secrets: Record<Way, string>;
  remember: Record<Way, boolean>;
  code: string;
  production: boolean;
  connection: ConnectionDraft;
  firstConnection: string;
  /** The address is another server's than the profile's. */
  moved: boolean;
}

const wayOf = (method: Method): Way => (method === "web_as_windows_user" ? "web" : method);

/** Whether the user signs in on a page, and types no secret here. */
export const hasPage = (method: Method) => ["web", "browser"].includes(wayOf(method));

export function newDraft(profile?: ProfileView): Draft {
  const passwordSaved = profile?.method === "password" && profile.saved_secret !== "none";
  const connection = connectionDraft(profile?.connection);
  return {
    name: "",
    url: profile?.url ?? "",
    user: profile?.user ?? "",
    method: wayOf(profile?.method ?? "web"),
    windowsAccount: profile?.method === "web_as_windows_user",
    secrets: { web: "", browser: "", api_key: "", password: "", token: "" },
    remember: {
      web: false,
      browser: false,
      api_key: !profile?.forgets_api_key,
      password: passwordSaved,
      token: false,
    },
    code: "",
    production: false,
    connection,
    firstConnection: JSON.stringify(connection),
    moved: false,
  };
}

function origin(address: string): string {
  const text = address.trim().replace(/^["']|["']$/g, "");
  try {
    return new URL(text.includes("://") ? text : `https://${text}`).origin;
  } catch {
    return text;
  }
}

/** A pin vouches for one server, so the profile's goes with its address, and comes back with it. */
export function followAddress(draft: Draft, profile?: ProfileView) {
  const moved = profile !== undefined && origin(draft.url) !== origin(profile.url);
  if (moved === draft.moved) return;
  const pin = profile?.connection.pin ?? "";
  draft.moved = moved;
  if (!moved) draft.connection.pin = pin;
  else if (draft.connection.pin === pin) draft.connection.pin = "";
}

/** A saved secret belongs to one account on one server, and is offered for no other. */
export function savedSecret(draft: Draft, profile?: ProfileView): SavedSecret {
  const same =
    profile?.url === draft.url && profile.user === draft.user && profile.method === draft.method;
  return same && !hasPage(draft.method) ? profile.saved_secret : "none";
}

/** A free profile name from the first label of the address. */
export function suggestName(url: string, taken: string[]): string {
  const label = /^\W*(?:\w+:\/\/)?([a-z][a-z\d-]{0,27})/i.exec(url)?.[1]?.toLowerCase();
  const base = label && !/^https?$/.test(label) ? label : "profile";
  const used = new Set(taken.map((name) => name.toLowerCase()));
  let name = base;
  for (let number = 2; used.has(name); number++) name = `${base}-${number}`;
  return name;
}

export function toSignIn(draft: Draft, profile: ProfileView | undefined, taken: string[]): SignIn {
  const { method } = draft;
  const typed = draft.secrets[method];
  const onPage = hasPage(method);
  const adding = !profile && taken.length > 0;
  // Left out if untouched, so that a form left open does not undo a change made meanwhile.
  const keepsConnection =
    profile && !draft.moved && JSON.stringify(draft.connection) === draft.firstConnection;
  return {
    profile: adding ? draft.name.trim() || suggestName(draft.url, taken) : profile?.name,
    new_profile: adding,
    url: draft.url,
    user: method === "token" || onPage ? undefined : draft.user,
    method: method === "web" && draft.windowsAccount ? "web_as_windows_user" : method,
    secret: onPage || (typed === "" && savedSecret(draft, profile) !== "none") ? undefined : typed,
    remember: draft.remember[method],
    mfa_code: (!onPage && draft.code) || undefined,
    production: adding ? draft.production : undefined,
    ...(keepsConnection ? {} : toConnection(draft.connection)),
  };
}

/** Equal for two sign-ins that Control Room would judge alike. */
export function credentials({ url, user, method, secret, mfa_code }: SignIn): string {
  return JSON.stringify([url, user, method, secret, mfa_code]);
}

const FIELDS: Partial<Record<Code, string>> = {
  bad_profile_name: "name",
  bad_address: "url",
  insecure_address: "url",
  dns: "url",
  not_control_room: "url",
  bad_user: "user",
  bad_secret: "secret",
  secret_needed: "secret",
  rejected: "secret",
  code_needed: "code",
  bad_proxy: "proxy",
  bad_ca_file: "ca-file",
  bad_pin: "pin",
};

/** The id of the input to correct, for a failure that has one. */
export function fieldOf(code: Code): string | undefined {
  return FIELDS[code];
}
