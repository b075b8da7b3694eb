import { asFailure } from "../backend";
import type { Failure } from "../protocol";

/** Something that is asked of the keeper. It has neither a value nor a failure at first. */
export interface Asked<T> {
  readonly value: T | undefined;
  readonly failure: Failure | undefined;
  /** Ends with the new answer. */
  reload(): Promise<void>;
}

/**
 * An answer from the keeper, fetched again when anything `load` reads changes, or `revision` does.
 * The last answer stays on screen meanwhile. Make one while a component is being set up.
 */
export class Query<T> implements Asked<T> {
  value = $state.raw<T>();
  failure = $state.raw<Failure>();
  #reloads = $state(0);
  #waiting: (() => void)[] = [];

  constructor(load: () => Promise<T>, revision?: () => unknown) {
    const current = $derived(revision?.());
    $effect(() => {
      void [current, this.#reloads];
      let wanted = true;
      const settle = (value?: T, failure?: Failure) => {
        if (!wanted) return;
        [this.value, this.failure] = [value, failure];
        this.#waiting.splice(0).forEach((done) => done());
      };
      load().then(settle, (error: unknown) => settle(undefined, asFailure(error)));
      return () => {
        wanted = false;
      };
    });
  }

  reload() {
    this.#reloads += 1;
    return new Promise<void>((done) => this.#waiting.push(done));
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
