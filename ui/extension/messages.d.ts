// Global, because a content script cannot be a module. The host's side is protocol/src/browser.rs.

interface SharedSite {
  origin: string;
  profile: string;
  sharing: "with_page" | "alone" | "checking" | "awaits_sign_in" | "another_user" | "stopped";
}

interface Swap {
  page: number;
  earlier: string;
  live: string;
}

type FromHost =
  | { kind: "state"; sequence: number; sites: SharedSite[]; swaps: Swap[] }
  | { kind: "copied"; good_until: number | null }
  | { kind: "failed" | "absent"; failure: { cause: string; next: string } };

/** `go` says that Roomkey has nothing more for the page, so a page that was stopped may load. */
type ToPage = { kind: "look" | "go" } | ({ kind: "swap" } & Swap);

interface FromPage {
  token: string | null;
}

type ToPopup = Exclude<FromHost, { kind: "state" }> | { kind: "sites"; sites: SharedSite[] };

interface FromPopup {
  copy: string;
}
