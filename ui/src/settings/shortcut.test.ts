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
