import { asFailure } from "../backend";
import { app } from "./app.svelte";

export interface Message {
  title: string;
  detail?: string;
  failed?: boolean;
  /** It worked, but not wholly. */
  partial?: boolean;
  /** It stays until it is dismissed, or the user moves on. */
  lasting?: boolean;
}

const SHOWN_MS = 4000;

class Toast {
  /** The one message about what the user just did. */
  message = $state.raw<Message>();
  /** Outcomes that must not be missed, wherever the user has gone meanwhile. */
  held = $state.raw<Message[]>([]);
  #timer?: ReturnType<typeof setTimeout>;

  show(message?: Message) {
    clearTimeout(this.#timer);
    this.message = message;
    if (message && !message.lasting) this.#timer = setTimeout(() => this.show(), SHOWN_MS);
  }

  /** Shows it until it is released. */
  hold(message: Message) {
    this.release(message.title);
    this.held = [...this.held, message];
  }

  release(title: string) {
    this.held = this.held.filter((it) => it.title !== title);
  }
}

export const toast = new Toast();

/** Waits for an action, shows its failure or else `done`, and says whether it worked. */
export async function attempt<T>(
  action: Promise<T>,
  done?: string | ((value: T) => Message),
): Promise<boolean> {
  try {
    const value = await action;
    if (done) toast.show(typeof done === "string" ? { title: done } : done(value));
    else if (toast.message?.failed) toast.show();
    return true;
  } catch (error) {
    const { cause, next } = asFailure(error);
    toast.show({ title: cause, detail: next, failed: true, lasting: true });
    return false;
  }
}

export function copyText(text: string, name: string) {
  return attempt(app.request({ request: "copy_text", text }), `${name} copied`);
}
