import { asFailure, ask, send } from "../backend";
import type { Command } from "../protocol";
import { toast, type Message } from "../state/toast.svelte";

/** After this long the user hears that the server has not confirmed it yet. */
const SLOW_MS = 2000;

type Ending = Extract<Command, { command: "sign_out" | "remove_profile" }>;

/** Signs out or removes a profile, and tells truly how far that got. Says whether it was done. */
export async function endSession(command: Ending, done: string): Promise<boolean> {
  const unconfirmed: Message = {
    title: `Still signing out of ${command.profile}`,
    detail: "Control Room has not confirmed it yet. Until it does, the token may still work.",
    partial: true,
  };
  const timer = setTimeout(() => toast.hold(unconfirmed), SLOW_MS);
  try {
    const answer = await send(command);
    const { conditions } = await ask("snapshot", { command: "snapshot" });
    const caveats = [
      answer.answer === "signed_out" &&
        !answer.value.on_server &&
        "Control Room was not told, so the last token works until it expires.",
      conditions.some(({ code }) => code === "keyring") &&
        "Secrets in the keyring are erased once it can be reached.",
    ].filter(Boolean);
    if (caveats.length > 0) toast.hold({ title: done, detail: caveats.join(" "), partial: true });
    else toast.show({ title: done });
    return true;
  } catch (error) {
    const { cause, next } = asFailure(error);
    toast.hold({ title: cause, detail: next, failed: true });
    return false;
  } finally {
    clearTimeout(timer);
    toast.release(unconfirmed.title);
  }
}
