/** When the control that has the focus goes, the one marked `data-heir` gets it, or else the page. */
export function keepFocus(pane: HTMLElement): () => void {
  let last: Element | null = null;
  const note = () => (last = document.activeElement);
  const observer = new MutationObserver(() => {
    if (last?.isConnected !== false || document.activeElement !== document.body) return;
    const heir = pane.querySelector("[data-heir] button") ?? pane.querySelector(".scroller");
    if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
  });
  observer.observe(pane, { childList: true, subtree: true });
  document.addEventListener("focusin", note);
  return () => {
    observer.disconnect();
    document.removeEventListener("focusin", note);
  };
}
