import { tell } from "../backend";
import type { Opening, ProfileView } from "../protocol";
import { agreed } from "../state/question.svelte";
import { attempt } from "../state/toast.svelte";

/** What the log calls a click here. */
const who = "the window";
const LIFT_MS = 15 * 60_000;

const open = ({ name: profile }: ProfileView, opening: Opening) =>
  attempt(tell({ command: "open_guard", profile, opening, who }));
const close = ({ name: profile }: ProfileView, turn_on: boolean) =>
  attempt(tell({ command: "close_guard", profile, turn_on, who }));

export const allowChanges = (profile: ProfileView) =>
  open(profile, { kind: "for", millis: LIFT_MS });
export const blockChanges = (profile: ProfileView) => close(profile, false);

export async function setGuard(profile: ProfileView, on: boolean): Promise<boolean> {
  if (on) return close(profile, true);
  const sure = await agreed({
    title: `Turn off the guard of ${profile.name}?`,
    body: "Every script and tool on this computer can then make changes there with all your rights.",
    action: "Turn it off",
    danger: true,
  });
  return sure && open(profile, { kind: "guard_off" });
}
