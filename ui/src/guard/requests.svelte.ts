import { untrack } from "svelte";
import { tell } from "../backend";
import type { GuardRequest } from "../protocol";
import { app } from "../state/app.svelte";
import { agreed, question } from "../state/question.svelte";
import { attempt } from "../state/toast.svelte";
import { duration, host } from "../words";

function wording({ profile, who, opening }: GuardRequest) {
  const url = app.profiles.find(({ name }) => name === profile)?.url ?? profile;
  const lifts = opening.kind === "for";
  return {
    title: lifts
      ? `Allow changes to ${profile} for ${duration(opening.millis)}?`
      : `Turn off the guard of ${profile}?`,
    body: `“${who}” asks for this. If you agree, every script and tool on this computer can make changes on ${host(url)} with all your rights. If you did not expect it, cancel.`,
    action: lifts ? "Allow changes" : "Turn it off",
    danger: true,
  };
}

/** Puts a command's request to the user, for as long as the keeper waits for the answer. */
export function askAboutGuardRequests() {
  const id = $derived(app.snapshot?.guard_request?.id);
  $effect(() => {
    const request = id === undefined ? null : untrack(() => app.snapshot?.guard_request);
    if (!request) return;
    return untrack(() => {
      void agreed(wording(request)).then((yes) =>
        attempt(tell({ command: "answer_guard_request", id: request.id, agreed: yes })),
      );
      const own = question.open;
      return () => {
        if (untrack(() => question.open) === own) own?.answer(false);
      };
    });
  });
}
