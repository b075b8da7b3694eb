import { expect, test } from "vitest";
import type { Right } from "../protocol";
import { rightEntry, rowsInView, searchable, sideBySide } from "./entries";

const right = (area: string, action: string, description: string | null = null): Right => ({
  resource_type: "queue",
  action,
  resource_id: null,
  area,
  description,
  inferred: false,
});

test("an unknown pair shows as it came, once", () => {
  expect(rightEntry(right("Other", "Shuffle"))).toMatchObject({
    title: "queue:Shuffle",
    raw: undefined,
  });
});

test("search takes words in any order and case, and either spelling of a pair", () => {
  const entries = [right("Queues", "create", "Create queues"), right("Other", "own")].map(
    rightEntry,
  );
  const search = searchable(entries, (it) => [it.area, it.title, it.raw]);
  expect(search(" QUEUES  create")).toEqual([entries[0]]);
  expect(search("queue/own")).toEqual([entries[1]]);
  expect(search("(")).toEqual([]);
  expect(search("")).toEqual(entries);
});

test("typing, deleting and retyping find what a fresh search finds", () => {
  const items = ["queue create", "queue own", "locker own", "pool"];
  const fresh = () => searchable(items, (it) => [it]);
  const search = fresh();
  for (const query of ["o", "ow", "own q", "own qx", "own q", "own l", "o", "oo", "", "queue"]) {
    expect(search(query), query).toEqual(fresh()(query));
  }
  expect(search("queue o")).toEqual(["queue own"]);
});

test("a comparison lists roles first and each area once", () => {
  const left = { roles: [], licenses: [], permissions: [right("A", "1"), right("B", "2")] };
  const other = { roles: ["Admin"], licenses: [], permissions: [right("A", "3")] };
  expect(sideBySide(left, other).map(({ area, side }) => `${area} ${side}`)).toEqual([
    "Roles right",
    "A left",
    "A right",
    "B left",
  ]);
});

test("the rows drawn cover the window and stay inside the list", () => {
  expect(rowsInView(-5000, 500, 50, 50_000)).toEqual({ first: 92, end: 118 });
  expect(rowsInView(200, 500, 50, 3)).toEqual({ first: 0, end: 3 });
  expect(rowsInView(-5000, 500, 50, 3)).toEqual({ first: 3, end: 3 });
});
