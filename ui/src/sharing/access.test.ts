import { expect, test, vi } from "vitest";
import { followPermissions } from "../../extension/access";

async function updatesAtStart(allowed: string[]) {
  const listeners: (() => void)[] = [];
  const unused = { addListener: () => undefined };
  const [updateContentScripts, query] = [vi.fn(), vi.fn(() => [])];
  const registered = ["page", "calls"].map((id) => ({ id, matches: ["https://cr.test/*"] }));
  vi.stubGlobal("chrome", {
    runtime: { onInstalled: unused, onStartup: { addListener: listeners.push.bind(listeners) } },
    permissions: { onAdded: unused, onRemoved: unused, getAll: () => ({ origins: allowed }) },
    scripting: { getRegisteredContentScripts: () => registered, updateContentScripts },
    tabs: { query },
  });
  followPermissions(() => false, vi.fn());
  listeners.forEach((start) => start());
  await vi.waitFor(() => expect(query).toHaveBeenCalled());
  return updateContentScripts.mock.calls.length;
}

test("the scripts stay in place while the browser starts, unless the sites have changed", async () => {
  expect(await updatesAtStart(["https://cr.test/*"])).toBe(0);
  expect(await updatesAtStart(["https://cr.test/*", "https://other.test/*"])).toBe(2);
});
