import { ask } from "../backend";
import type { ExtensionInfo } from "../protocol";
import { Query } from "../state/query.svelte";

const ASK_EVERY_MS = 1000;

/** How the extension stands, for as long as the component that makes this is shown. */
export function followExtension(): Query<ExtensionInfo> {
  const query = new Query(() => ask("extension", { command: "extension" }));
  query.reloadEvery(ASK_EVERY_MS);
  return query;
}
