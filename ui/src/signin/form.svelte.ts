import { asFailure, ask, tell } from "../backend";
import type { Failure, ProfileView, SignIn } from "../protocol";
import { app } from "../state/app.svelte";
import { forget, kept } from "../state/kept.svelte";
import { toast } from "../state/toast.svelte";
import { credentials, hasPage, newDraft, type Draft } from "./draft";

/** A sign-in form and its sign-in, which both go on while the user looks at another page. */
export class Form {
  draft: Draft;
  failure = $state.raw<Failure>();
  needsCode = $state(false);
  /** Sign-ins that have not ended, whether or not the form still waits for them. */
  underWay = $state(0);
  /** It was opened from the Profile page, whose place it takes until it is done or cancelled. */
  changesProfile = false;
  /** The sign-in that the form waits for. */
  #awaited = $state.raw<SignIn>();
  #inView = false;
  #lastFailed?: string;
  readonly #key: string;

  private constructor(key: string, profile?: ProfileView) {
    this.draft = $state(newDraft(profile));
    this.#key = key;
  }

  static of(profile?: ProfileView): Form {
    const key = `sign-in ${profile?.id}`;
    return kept(key, () => new Form(key, profile), JSON.stringify(newDraft(profile)));
  }

  get busy(): boolean {
    return this.#awaited !== undefined;
  }

  /** Returns what to call when it goes out of view again. */
  show(): () => void {
    this.#inView = true;
    return () => ([this.#inView, this.failure] = [false, undefined]);
  }

  hasFailed(request: SignIn): boolean {
    return credentials(request) === this.#lastFailed;
  }

  async send(request: SignIn) {
    [this.#awaited, this.failure] = [request, undefined];
    const [show, onPage] = [app.showLater(), hasPage(this.draft.method)];
    const name = request.profile ? ` to ${request.profile}` : "";
    const failed = `The sign-in${name} failed`;
    toast.release(failed);
    this.underWay += 1;
    try {
      const done = await ask("signed_in", { command: "sign_in", ...request });
      const title = done.user ? `Signed in as ${done.user}` : "Signed in";
      if (this.#awaited !== request) {
        const detail = "It had gone out before you cancelled.";
        toast.show({ title: `The sign-in to ${done.profile} worked`, detail, lasting: true });
        return;
      }
      forget(this.#key);
      toast.show({ title });
      show("session", done.profile);
    } catch (error) {
      const failure = asFailure(error);
      // `withheld` means a secret that failed before this form was opened, and so was not sent.
      const withheld = failure.code === "secret_needed" && Boolean(request.secret);
      if (!onPage && (failure.code === "rejected" || withheld)) {
        this.#lastFailed = credentials(request);
      }
      const isAwaited = this.#awaited === request;
      if (isAwaited) this.failure = failure;
      if (!(isAwaited && this.#inView) && failure.code !== "signed_out") {
        toast.hold({ title: failed, detail: failure.cause, failed: true });
      }
    } finally {
      this.underWay -= 1;
      if (this.#awaited === request) this.#awaited = undefined;
    }
  }

  /** A page is closed. A secret may be on its way already, so its outcome is still told. */
  async cancel() {
    if (this.#awaited?.method && hasPage(this.#awaited.method)) {
      return tell({ command: "cancel_sign_in" });
    }
    this.#awaited = undefined;
    toast.show({
      title: "Roomkey no longer waits",
      detail: "A sign-in that is on its way cannot be taken back. You will be told how it ends.",
      partial: true,
    });
  }

  discard() {
    forget(this.#key);
  }
}
