// The page's only way out: two commands and two events.
import { invoke } from "@tauri-apps/api/core";
import { listen } from "@tauri-apps/api/event";
import type {
  Activity,
  Answer,
  Command,
  Destination,
  Failure,
  ShellInfo,
  ShellRequest,
  Snapshot,
} from "./protocol";

type Values = { [A in Answer as A["answer"]]: A extends { value: infer V } ? V : undefined };

/** Sends a command to the keeper and returns the value of the answer it is known to give. */
export async function ask<K extends keyof Values>(
  expected: K,
  command: Command,
): Promise<Values[K]> {
  const reply = await invoke<{ answer: string; value: Values[K] }>("keeper", { command });
  if (reply.answer !== expected) {
    throw new Error(`${command.command} was answered with ${reply.answer}`);
  }
  return reply.value;
}

/** Sends a command that has more than one kind of answer. */
export function send(command: Command): Promise<Answer> {
  return invoke("keeper", { command });
}

/** Sends a command whose result shows in the next snapshot. */
export async function tell(command: Command): Promise<void> {
  await send(command);
}

export function askShell(request: ShellRequest): Promise<ShellInfo> {
  return invoke("shell", { request });
}

/** How things stood when the window was made. The activity is that of the default profile. */
export const { roomkeyOpening: opening } = globalThis as unknown as {
  roomkeyOpening: { snapshot: Snapshot; shell: ShellInfo; activity: Activity[] | null };
};

interface Events {
  snapshot: Snapshot;
  navigate: Destination;
}

export async function on<E extends keyof Events>(event: E, handle: (payload: Events[E]) => void) {
  await listen<Events[E]>(event, ({ payload }) => handle(payload));
}

/** Both commands reject with a `Failure`; anything else is a fault of our own. */
export function asFailure(error: unknown): Failure {
  if (typeof error === "object" && error !== null && "code" in error && "next" in error) {
    return error as Failure;
  }
  return {
    code: "internal",
    cause: "The window and the rest of Roomkey did not understand each other.",
    next: "Close the window and open it again.",
    remedy: null,
  };
}
