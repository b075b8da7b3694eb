import type { ProfileView } from "../protocol";

interface Standing {
  /** Short enough for the profile list. */
  label: string;
  detail: string;
}

const LOST = {
  expired: "Session expired",
  displaced: "Session ended",
  rejected: "Sign-in refused",
};

/** A session's state in plain words. */
export function standing({ state, reason, token, saved_secret, managed }: ProfileView): Standing {
  if (managed.includes("server")) {
    return { label: "Not allowed", detail: "Your company’s policy does not allow this server." };
  }
  switch (state) {
    case "active":
      return { label: "Signed in", detail: "Roomkey is keeping this session alive." };
    case "retrying":
      return { label: "Reconnecting", detail: "Roomkey keeps trying by itself." };
    case "paused":
      return token
        ? { label: "Paused", detail: "The token is not refreshed for now." }
        : {
            label: "Paused, token ended",
            detail: `It has run out, or the server has ended it. ${saved_secret === "usable" ? "Resume to carry on." : "Resume, and then sign in again."}`,
          };
    case "signin_needed":
      return { label: reason ? LOST[reason] : "Sign-in needed", detail: "Sign in to carry on." };
    case "signed_out":
      return { label: "Signed out", detail: "Sign in to get a token." };
  }
}
