// Global, because a content script cannot be a module. The host's side is protocol/src/browser.rs.

interface SharedSite {
  origin: string;
  profile: string;
  sharing:
    | "with_page"
    | "alone"
    | "scripts_only"
    | "checking"
    | "awaits_sign_in"
    | "another_user"
    | "stopped";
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

type ToPage =
  /** `rest` says that no profile shares the origin, or that Roomkey cannot be reached. */
  | { kind: "look" | "rest" }
  /** No swap is coming for the doubts up to this one. */
  | { kind: "ruled"; doubts: number }
  | ({ kind: "swap" } & Swap);

interface FromPage {
  token: string | null;
  sent: string[];
  doubts: number;
}

/** The page can hear and forge these two, so they are worth no more than its own storage. */
interface FromCalls {
  kind: "sent" | "doubted";
  token: string;
}

interface ToCalls {
  token: string;
  /** Its successor, if it has one. */
  live?: string;
}

type ToPopup = Exclude<FromHost, { kind: "state" }> | { kind: "sites"; sites: SharedSite[] };

interface FromPopup {
  copy: string;
}
