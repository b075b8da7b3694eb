import type { Command } from "../protocol";

/** What to ask the keeper for what was typed: about a call, a pair, or else every task. */
export function questionFor(typed: string, profile: string): Command {
  const text = typed.trim();
  const call = /^(?:([a-z]+)\s+)?(?:https?:\/\/[^/\s]+)?(\/\S+)$/i.exec(text);
  if (call?.[2]) {
    // Control Room uses POST even for lists, so that is the likelier method.
    return { command: "explain", profile, method: call[1]?.toUpperCase() ?? "POST", path: call[2] };
  }
  return { command: "can", profile, question: /^\w+[:/]\w+$/.test(text) ? text : null };
}
