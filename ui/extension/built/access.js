const SCRIPT = { id: "page", js: ["content.js"], runAt: "document_start" };
export function patternFor(address) {
    const url = address?.startsWith("http") ? new URL(address) : undefined;
    return url && `${url.protocol}//${url.hostname}/*`;
}
async function register() {
    const { origins: matches = [] } = await chrome.permissions.getAll();
    const [known] = await chrome.scripting.getRegisteredContentScripts();
    if (matches.length === 0)
        await chrome.scripting.unregisterContentScripts();
    else if (known)
        await chrome.scripting.updateContentScripts([{ ...SCRIPT, matches }]);
    else
        await chrome.scripting.registerContentScripts([{ ...SCRIPT, matches }]);
}
async function enterOpenTabs(isEntered) {
    const { origins = [] } = await chrome.permissions.getAll();
    const tabs = origins.length > 0 ? await chrome.tabs.query({ url: origins }) : [];
    for (const { id: tabId } of tabs) {
        if (tabId === undefined || isEntered(tabId))
            continue;
        chrome.scripting.executeScript({ target: { tabId }, files: SCRIPT.js }).catch(() => undefined);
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
