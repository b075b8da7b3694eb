import { asFailure } from "../backend";
import type { Failure } from "../protocol";

/**
 * An answer from the keeper, fetched again when anything `load` reads changes, or `revision` does.
 * The last answer stays on screen meanwhile. Make one while a component is being set up.
 */
export class Query<T> {
  value = $state.raw<T>();
  failure = $state.raw<Failure>();
  #reloads = $state(0);

  constructor(load: () => Promise<T>, revision?: () => unknown) {
    const current = $derived(revision?.());
    $effect(() => {
      void [current, this.#reloads];
      let wanted = true;
      load().then(
        (value) => {
          if (wanted) [this.value, this.failure] = [value, undefined];
        },
        (error: unknown) => {
          if (wanted) [this.value, this.failure] = [undefined, asFailure(error)];
        },
      );
      return () => {
        wanted = false;
      };
    });
  }

  reload() {
    this.#reloads += 1;
  }

  /** For what is not in the snapshot. The pause starts at each answer, so slow ones do not pile up. */
  reloadEvery(pause: number) {
    $effect(() => {
      if (this.value === undefined) return;
      const timer = setTimeout(() => this.reload(), pause);
      return () => clearTimeout(timer);
    });
  }
}
