import { asFailure, ask } from "../backend";
import type { BotVerdict, Failure, ProfileView } from "../protocol";
import type { Asked } from "../state/query.svelte";

/** Folder rights, runners and devices can change with no sign of it. */
const FRESH_MS = 2 * 60_000;

/** One profile's answer about one bot. Nothing but the user's own question calls the server. */
export class BotAnswer implements Asked<BotVerdict> {
  value = $state.raw<BotVerdict>();
  failure = $state.raw<Failure>();
  at = $state(0);
  #aged = $state(false);
  readonly profile: ProfileView;
  readonly task: string;
  readonly bot: string;

  constructor(profile: ProfileView, task: string, bot: string) {
    [this.profile, this.task, this.bot] = [profile, task, bot];
    void this.reload();
  }

  async reload() {
    const { profile, task, bot } = this;
    try {
      this.value = await ask("bot", { command: "can_with_bot", profile: profile.name, task, bot });
      [this.failure, this.at] = [undefined, Date.now()];
      setTimeout(() => (this.#aged = true), FRESH_MS);
    } catch (error) {
      this.failure = asFailure(error);
    }
  }

  /** Why it may no longer hold for the profile as it now is, if it may not. */
  doubt({ access_changed_at }: ProfileView): string | undefined {
    if ((access_changed_at ?? 0) > this.at) return "Your rights have changed since.";
    return this.#aged ? "Things may have changed since." : undefined;
  }
}
