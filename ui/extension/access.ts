// Which sites the extension may see: those that the user has allowed, one at a time.

const SCRIPTS = [
  { id: "page", js: ["content.js"], world: "ISOLATED" as const },
  { id: "calls", js: ["calls.js"], world: "MAIN" as const },
];

/** Firefox's patterns cannot name a port. Roomkey itself compares the whole origin. */
export function patternFor(address: string | undefined): string | undefined {
  const url = address?.startsWith("http") ? new URL(address) : undefined;
  return url && `${url.protocol}//${url.hostname}/*`;
}

const isSame = (left: string[], right: string[]) =>
  left.length === right.length && left.every((it) => right.includes(it));

async function register(): Promise<void> {
  const { origins: matches = [] } = await chrome.permissions.getAll();
  const known = await chrome.scripting.getRegisteredContentScripts();
  const where = {
    matches,
    runAt: "document_start" as const,
    allFrames: true,
    matchOriginAsFallback: true,
  };
  if (matches.length === 0) return chrome.scripting.unregisterContentScripts();
  for (const script of SCRIPTS) {
    const scripts = [{ ...script, ...where }];
    const before = known.find(({ id }) => id === script.id);
    // An update takes the script away for a moment, and the browser may be loading its first page.
    if (!before) await chrome.scripting.registerContentScripts(scripts);
    else if (!isSame(before.matches ?? [], matches))
      await chrome.scripting.updateContentScripts(scripts);
  }
}

async function enterOpenTabs(isEntered: (tab: number) => boolean): Promise<void> {
  const { origins = [] } = await chrome.permissions.getAll();
  const tabs = origins.length > 0 ? await chrome.tabs.query({ url: origins }) : [];
  for (const { id: tabId } of tabs) {
    if (tabId === undefined || isEntered(tabId)) continue;
    for (const { js: files, world } of SCRIPTS) {
      const target = { tabId, allFrames: true };
      // A tab that shows an error, or is asleep, gets the scripts when it next loads.
      chrome.scripting.executeScript({ target, files, world }).catch(() => undefined);
    }
  }
}

export function followPermissions(isEntered: (tab: number) => boolean, onRemoved: () => void) {
  let turn = Promise.resolve();
  const follow = () => {
    turn = turn.then(register, register).then(() => enterOpenTabs(isEntered));
  };
  chrome.runtime.onInstalled.addListener(follow);
  chrome.runtime.onStartup.addListener(follow);
  chrome.permissions.onAdded.addListener(follow);
  chrome.permissions.onRemoved.addListener(follow);
  chrome.permissions.onRemoved.addListener(onRemoved);
}
