<script lang="ts">
  import { tick } from "svelte";
  import Button from "../controls/Button.svelte";
  import { ChevronDown, Copy } from "../icons";
  import type { CopyWhat, ProfileView } from "../protocol";
  import { copy } from "./actions";

  const { profile }: { profile: ProfileView } = $props();

  const FORMS = [
    { what: "header", label: "Copy as header", sample: "X-Authorization: …" },
    { what: "curl", label: "Copy as curl", sample: "curl -H …" },
    { what: "powershell", label: "Copy as PowerShell", sample: "Invoke-RestMethod …" },
  ] as const;

  let open = $state(false);
  let root: HTMLElement;
  let opener: HTMLElement;
  const items = () => [...root.querySelectorAll<HTMLElement>("[role=menuitem]")];

  async function toggle() {
    open = !open;
    await tick();
    (items()[0] ?? opener).focus();
  }

  async function choose(what: CopyWhat) {
    await toggle();
    await copy(profile, what);
  }

  function move(event: KeyboardEvent) {
    const at = items().indexOf(event.target as HTMLElement);
    const to = { ArrowDown: (at + 1) % FORMS.length, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (to !== undefined) items().at(to)?.focus();
    else if (event.key === "Escape" || event.key === "Tab") void toggle();
    else return;
    event.preventDefault();
  }
</script>

<svelte:window onpointerdown={({ target }) => (open &&= root.contains(target as Node))} />

<div class="split" bind:this={root}>
  <Button kind="primary big" icon={Copy} action={() => copy(profile, "token")}>Copy token</Button>
  <button
    class="button primary big more"
    aria-label="Copy in another form"
    aria-haspopup="menu"
    aria-expanded={open}
    bind:this={opener}
    onclick={toggle}
  >
    <ChevronDown />
  </button>
  {#if open}
    <div
      class="menu card"
      role="menu"
      aria-label="Copy in another form"
      tabindex="-1"
      onkeydown={move}
    >
      {#each FORMS as { what, label, sample } (what)}
        <button role="menuitem" tabindex="-1" onclick={() => choose(what)}>
          {label} <code class="soft" aria-hidden="true">{sample}</code>
        </button>
      {/each}
    </div>
  {/if}
</div>

<style>
  .split {
    position: relative;
    display: flex;
    gap: 1px;
  }
  .split > :global(:first-child) {
    border-radius: 8px 0 0 8px;
  }
  .split .more {
    padding: 0 9px;
    border-radius: 0 8px 8px 0;
  }
  .menu {
    position: absolute;
    z-index: 2;
    top: calc(100% + 6px);
    right: 0;
    padding: 5px;
    border-color: var(--edge);
    box-shadow: var(--float);
  }
  .menu button {
    display: flex;
    align-items: baseline;
    justify-content: space-between;
    gap: 24px;
    width: 100%;
    padding: 6px 10px;
    border-radius: 6px;
    outline-offset: -2px;
    font-weight: 500;
    white-space: nowrap;
  }
  .menu button:hover,
  .menu button:focus {
    background: var(--sunk);
  }
  code {
    font-weight: 400;
  }
</style>
