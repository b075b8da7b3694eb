import { asFailure, ask, askShell, on, opening } from "../backend";
import type {
  CompanyPolicy,
  Destination,
  Failure,
  ProfileView,
  ShellInfo,
  ShellRequest,
  Snapshot,
} from "../protocol";

export const TABS = [
  { view: "session", label: "Session" },
  { view: "access", label: "Access" },
  { view: "can", label: "Can I…?" },
  { view: "compare", label: "Compare" },
  { view: "gateway", label: "Gateway" },
  { view: "profile", label: "Profile" },
  { view: "log", label: "Log" },
] as const;

export type View = (typeof TABS)[number]["view"] | "account" | "add" | "settings";

/** What the keeper last said, and where the user is. */
class App {
  snapshot = $state.raw<Snapshot>();
  shell = $state.raw<ShellInfo>();
  startFailure = $state.raw<Failure>();
  view = $state<View>("session");
  /** Set when the tray's Refresh now leads here, until the session page has asked. */
  refreshWanted = $state(false);
  /** An id, which outlives a rename; or the name of a profile that no snapshot has shown yet. */
  #chosen = $state<string>();
  #moves = 0;

  profiles: ProfileView[] = $derived(this.snapshot?.profiles ?? []);
  profile: ProfileView | undefined = $derived(
    this.#find(this.#chosen) ?? this.#find(this.snapshot?.default_profile) ?? this.profiles[0],
  );

  policy: CompanyPolicy | undefined = $derived(this.snapshot?.policy);

  constructor() {
    this.#receive(opening.snapshot);
    this.#take(opening.shell);
  }

  /** Catches up on what has changed since the window was made, and follows it from then on. */
  async follow() {
    try {
      await Promise.all([
        on("snapshot", (snapshot) => this.#receive(snapshot)),
        on("navigate", (destination) => this.#follow(destination)),
      ]);
      const [snapshot, shell] = await Promise.all([
        ask("snapshot", { command: "snapshot" }),
        askShell({ request: "info" }),
      ]);
      // If a snapshot event came meanwhile, it is at least as new as this answer, or is followed by
      // an event that is.
      if (this.snapshot === opening.snapshot) this.#receive(snapshot);
      this.#take(shell);
    } catch (error) {
      this.startFailure = asFailure(error);
    }
  }

  show(view: View, profile?: string | null) {
    this.#moves += 1;
    this.view = view;
    if (profile) this.#chosen = this.#find(profile)?.id ?? profile;
  }

  /** A `show` for the end of slow work. It does nothing if the user has moved on by then. */
  showLater(): App["show"] {
    const moves = this.#moves;
    return (view, profile) => {
      if (moves === this.#moves) this.show(view, profile);
    };
  }

  async request(request: ShellRequest) {
    this.shell = await askShell(request);
  }

  #take(shell: ShellInfo) {
    this.shell = shell;
    if (shell.destination) this.#follow(shell.destination);
  }

  #receive(snapshot: Snapshot) {
    this.snapshot = snapshot;
    // The demo's outage can be switched from the tray too.
    if (this.shell?.demo) void this.request({ request: "info" });
    this.#chosen = this.#chosen ? (this.#find(this.#chosen)?.id ?? this.#chosen) : this.profile?.id;
  }

  #follow({ profile, page }: Destination) {
    // A plain "open" must not throw away a form that is being filled in.
    if (!profile && page === "session") return;
    this.refreshWanted = page === "confirm_refresh";
    this.show(page === "confirm_refresh" ? "session" : page, profile);
  }

  #find(idOrName: string | null | undefined) {
    return (
      this.profiles.find(({ id }) => id === idOrName) ??
      this.profiles.find(({ name }) => name === idOrName)
    );
  }
}

export const app = new App();
