import { expect, test } from "vitest";
import { shortcutOf } from "./shortcut";

const ctrl = { ctrlKey: true, altKey: false, shiftKey: false, metaKey: false };

test("two modifiers and a key make a shortcut", () => {
  expect(shortcutOf({ ...ctrl, altKey: true, code: "KeyK" })).toBe("Ctrl+Alt+K");
  expect(shortcutOf({ ...ctrl, shiftKey: true, code: "F9" })).toBe("Ctrl+Shift+F9");
});

test("everyday combinations and bare modifiers do not", () => {
  expect(shortcutOf({ ...ctrl, code: "KeyC" })).toBeUndefined();
  expect(shortcutOf({ ...ctrl, altKey: true, code: "AltLeft" })).toBeUndefined();
});

test("the letter is the layout's, except where keys are registered by position", () => {
  const qwertzZ = { ...ctrl, altKey: true, code: "KeyY", key: "z" };
  expect(shortcutOf(qwertzZ)).toBe("Ctrl+Alt+Z");
  expect(shortcutOf(qwertzZ, true)).toBe("Ctrl+Alt+Y");
});
