import { expect, test } from "vitest";
import { openPromise, position } from "./timeline";

const token = { issued_at: 1000, refresh_at: 2000, promised_until: 2800, expires_at: 3000 };

test("marks stay on the timeline whatever the clock says", () => {
  expect([0, 2000, 9000].map((at) => position(token, at))).toEqual([0, 50, 100]);
  expect(position({ ...token, expires_at: 1000 }, 1000)).toBe(0);
});

test("a promise that has ended is not open", () => {
  expect([2799, 2800].map((now) => openPromise(token, now))).toEqual([2800, undefined]);
  expect(openPromise(null, 0)).toBeUndefined();
});
