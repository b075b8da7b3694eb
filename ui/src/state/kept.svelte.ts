// What the user has typed or chosen on a page outlasts that page, until the window closes.

// eslint-disable-next-line svelte/prefer-svelte-reactivity -- nothing is drawn from the map itself
const all = new Map<string, { basis: string; value: object }>();

/** The state under `key`. It starts afresh when `basis`, which is what it was made from, changes. */
export function kept<T extends object>(key: string, start: () => T, basis = ""): T {
  const known = all.get(key);
  if (known?.basis === basis) return known.value as T;
  const value = $state(start());
  all.set(key, { basis, value });
  return value;
}

export function forget(key: string) {
  all.delete(key);
}
