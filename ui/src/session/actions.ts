import { asFailure, ask, tell } from "../backend";
import type { CopyWhat, ProfileView } from "../protocol";
import { agreed } from "../state/question.svelte";
import { attempt, toast } from "../state/toast.svelte";
import { timeAfter } from "../words";
import { endSession } from "./ending";
import { openPromise } from "./timeline";

const COPIED: Record<CopyWhat, string> = {
  token: "Token",
  header: "Header",
  curl: "curl command",
  powershell: "PowerShell command",
  gateway_key: "Gateway key",
  postman: "Postman environment",
};

export function copy({ name }: ProfileView, what: CopyWhat) {
  return attempt(
    ask("copied", { command: "copy", profile: name, what }),
    ({ good_until, needs }) =>
      needs
        ? {
            title: `${COPIED[what]} copied, but it needs more`,
            detail: needs,
            partial: true,
            lasting: true,
          }
        : {
            title: `${COPIED[what]} copied`,
            detail: good_until === null ? undefined : promiseInWords(name, good_until),
          },
  );
}

function promiseInWords(name: string, until: number): string {
  return until > Date.now()
    ? `For ${name}, good until ${timeAfter(Date.now(), until)}`
    : `For ${name}, until the page in your browser replaces it`;
}

export async function refresh({ name, token }: ProfileView) {
  const until = openPromise(token, Date.now());
  const sure =
    until === undefined ||
    (await agreed({
      title: "Copied tokens will stop working",
      body: `A token you copied or gave to a script is promised until ${timeAfter(Date.now(), until)}. Refreshing now replaces it.`,
      action: "Refresh anyway",
    }));
  if (!sure) return;
  try {
    await tell({ command: "refresh", profile: name });
    toast.show({ title: "Token refreshed" });
  } catch (error) {
    // The page shows the problem for as long as it lasts, so the toast need not stay.
    toast.show({ title: "Not refreshed", detail: asFailure(error).cause, failed: true });
  }
}

export async function signOut({ name, method, gateway }: ProfileView) {
  const keys = gateway ? " The gateway’s keys work again after the next sign-in." : "";
  const browser = method === "browser" ? " Your browser is signed out too." : "";
  const sure = await agreed({
    title: `Sign out of ${name}?`,
    body: `Copied tokens stop working, and Roomkey forgets the saved API key or password.${browser}${keys}`,
    action: "Sign out",
    danger: true,
  });
  if (sure) await endSession({ command: "sign_out", profile: name }, `Signed out of ${name}`);
}
