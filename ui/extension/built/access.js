const SCRIPTS = [
    { id: "page", js: ["content.js"], world: "ISOLATED" },
    { id: "calls", js: ["calls.js"], world: "MAIN" },
];
export function patternFor(address) {
    const url = address?.startsWith("http") ? new URL(address) : undefined;
    return url && `${url.protocol}//${url.hostname}/*`;
}
const isSame = (left, right) => left.length === right.length && left.every((it) => right.includes(it));
async function register() {
    const { origins: matches = [] } = await chrome.permissions.getAll();
    const known = await chrome.scripting.getRegisteredContentScripts();
    const where = {
        matches,
        runAt: "document_start",
        allFrames: true,
        matchOriginAsFallback: true,
    };
    if (matches.length === 0)
        return chrome.scripting.unregisterContentScripts();
    for (const script of SCRIPTS) {
        const scripts = [{ ...script, ...where }];
        const before = known.find(({ id }) => id === script.id);
        if (!before)
            await chrome.scripting.registerContentScripts(scripts);
        else if (!isSame(before.matches ?? [], matches))
            await chrome.scripting.updateContentScripts(scripts);
    }
}
async function enterOpenTabs(isEntered) {
    const { origins = [] } = await chrome.permissions.getAll();
    const tabs = origins.length > 0 ? await chrome.tabs.query({ url: origins }) : [];
    for (const { id: tabId } of tabs) {
        if (tabId === undefined || isEntered(tabId))
            continue;
        for (const { js: files, world } of SCRIPTS) {
            const target = { tabId, allFrames: true };
            chrome.scripting.executeScript({ target, files, world }).catch(() => undefined);
        }
    }
}
export function followPermissions(isEntered, onRemoved) {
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
