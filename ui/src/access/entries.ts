// Roles, licences and permissions as the uniform lines of a list.
import type { Holdings, Right } from "../protocol";

export interface Entry {
  area: string;
  title: string;
  /** The server's own name for it, unless that is the title already. */
  raw?: string;
  resource?: string;
  inferred?: boolean;
  /** In a comparison, which of the two has it. */
  side?: "left" | "right";
}

/** In the form `roomkey can` takes. */
export function pair({ resource_type, action }: Right): string {
  return `${resource_type}:${action}`;
}

export function rightEntry(right: Right): Entry {
  return {
    area: right.area,
    title: right.description ?? pair(right),
    raw: right.description === null ? undefined : pair(right),
    resource: right.resource_id ?? undefined,
    inferred: right.inferred,
  };
}

function entries({ roles, licenses, permissions }: Holdings): Entry[] {
  return [
    ...roles.map((title) => ({ area: "Roles", title })),
    ...licenses.map(({ name, description }) => ({
      area: "Licences",
      title: description ?? name,
      raw: description === null ? undefined : name,
    })),
    ...permissions.map(rightEntry),
  ];
}

/** Both sides in one list: roles, then licences, then each area once. */
export function sideBySide(left: Holdings, right: Holdings): Entry[] {
  const areas = new Map<string, Entry[]>([
    ["Roles", []],
    ["Licences", []],
  ]);
  for (const [side, holdings] of [
    ["left", left],
    ["right", right],
  ] as const) {
    for (const entry of entries(holdings)) {
      const area = areas.get(entry.area) ?? [];
      area.push({ ...entry, side });
      areas.set(entry.area, area);
    }
  }
  return [...areas.values()].flat();
}

const folded = (text: string) => text.toLowerCase().replaceAll("/", ":").replace(/[-_]/g, " ");

/** No search depends on these, nor on the start of one, so a longer search never finds more. */
const FILLERS = ["", "a", "an", "t", "th", "the"];

/** Reads each item once. A search that adds to an earlier one looks only among its matches. */
export function searchable<T>(items: T[], text: (item: T) => (string | undefined)[]) {
  const all = { query: "", items, texts: items.map((item) => folded(text(item).join(" "))) };
  let earlier: (typeof all)[] = [];
  return (typed: string): T[] => {
    const query = folded(typed);
    earlier = earlier.filter((search) => query.startsWith(search.query));
    const among = earlier.at(-1) ?? all;
    if (among.query === query) return among.items;
    const words = query.split(/\s+/).filter((word) => !FILLERS.includes(word));
    const found: typeof all = { query, items: [], texts: [] };
    among.texts.forEach((text, index) => {
      if (!words.every((word) => text.includes(word))) return;
      found.items.push(among.items[index] as T);
      found.texts.push(text);
    });
    earlier.push(found);
    return found.items;
  };
}

/** The rows worth drawing of a list whose top is `top` pixels below the top of the window. */
export function rowsInView(top: number, windowHeight: number, rowHeight: number, rows: number) {
  const SPARE = 8;
  const clamp = (row: number) => Math.min(Math.max(row, 0), rows);
  return {
    first: clamp(Math.floor(-top / rowHeight) - SPARE),
    end: clamp(Math.ceil((windowHeight - top) / rowHeight) + SPARE),
  };
}
