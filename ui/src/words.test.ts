import { expect, test } from "vitest";
import { count, countdown, host, moment, timeAfter } from "./words";

const at = (day: number, hour: number, minute: number, second = 0) =>
  new Date(2026, 2, day, hour, minute, second).getTime();

test("a promised time is rounded down, and has seconds when it is near", () => {
  expect(timeAfter(at(5, 14, 0), at(5, 14, 32, 59))).toBe("14:32");
  expect(timeAfter(at(5, 9, 4), at(5, 9, 5, 7))).toBe("09:05:07");
});

test("a moment on another day says which day", () => {
  expect(moment(at(5, 0, 1), at(5, 0, 0))).toBe("00:00");
  expect(moment(at(5, 0, 1), at(4, 23, 59))).toBe("4 Mar, 23:59");
});

test("a countdown keeps two units and stops at zero", () => {
  expect([3_660_000, 1_080_999, 59_000, -5].map(countdown)).toEqual([
    "1h 01m",
    "18m 00s",
    "59s",
    "0s",
  ]);
});

test("counts are grouped and take the plural", () => {
  expect([count(1, "role"), count(5000, "role")]).toEqual(["1 role", "5,000 roles"]);
});

test("plain http stays visible in an address", () => {
  expect([host("https://a.test"), host("http://a.test")]).toEqual(["a.test", "http://a.test"]);
});
