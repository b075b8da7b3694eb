type Keys = Pick<KeyboardEvent, "code" | "ctrlKey" | "altKey" | "shiftKey" | "metaKey"> & {
  key?: string;
};

/** A key press as a global shortcut, unless it would get in the way of typing. */
export function shortcutOf(press: Keys, byPosition = false): string | undefined {
  // Windows and Linux register the layout's letter, which on QWERTZ is not the key's position.
  const letter = byPosition ? undefined : /^[a-z]$/i.exec(press.key ?? "")?.[0].toUpperCase();
  const key =
    letter ?? /^(?:Key|Digit)(\w)$/.exec(press.code)?.[1] ?? /^(F\d+|Space)$/.exec(press.code)?.[1];
  const held = Object.entries({
    Ctrl: press.ctrlKey,
    Alt: press.altKey,
    Shift: press.shiftKey,
    Super: press.metaKey,
  }).flatMap(([name, down]) => (down ? [name] : []));
  // One modifier is not enough: Ctrl+C would stop copying in every program.
  return key && held.length >= 2 ? [...held, key].join("+") : undefined;
}
