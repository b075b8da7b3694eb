<script lang="ts">
  import { untrack } from "svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import Words from "../controls/Words.svelte";
  import { X } from "../icons";
  import { app } from "../state/app.svelte";
  import { toast, type Message } from "../state/toast.svelte";

  const place = $derived(`${app.profile?.id} ${app.view}`);
  $effect(() => {
    void place;
    untrack(() => toast.message?.lasting && toast.show());
  });

  // A page leaves this much room at its foot, so that any control can be scrolled clear.
  let height = $state(0);
  $effect(() => {
    const stays = toast.held.length > 0 || toast.message?.lasting;
    // Setting it restyles the whole page, which would slow the window's opening.
    if (!stays) return;
    const { style } = document.documentElement;
    style.setProperty("--toast-room", `${height + 28}px`);
    return () => style.removeProperty("--toast-room");
  });
</script>

{#snippet card({ title, detail, failed, partial }: Message, dismiss?: () => void)}
  <div class="card" class:failed class:dismissible={dismiss}>
    <LevelIcon level={failed ? "error" : partial ? "warning" : "ok"} />
    <p class="grow"><strong>{title}</strong> <span class="soft"><Words text={detail} /></span></p>
    {#if dismiss}
      <button class="button quiet" aria-label="Dismiss" onclick={dismiss}><X /></button>
    {/if}
  </div>
{/snippet}

<div id="toast" role="status" bind:offsetHeight={height}>
  {#each toast.held as message (message)}
    {@render card(message, () => toast.release(message.title))}
  {/each}
  {#if toast.message}
    {@const { failed, lasting } = toast.message}
    {@render card(toast.message, failed || lasting ? () => toast.show() : undefined)}
  {/if}
</div>

<style>
  #toast {
    position: fixed;
    display: grid;
    gap: 8px;
    z-index: 3;
    right: 20px;
    bottom: 20px;
    max-width: 440px;
    pointer-events: none;
  }
  .card {
    display: flex;
    gap: 10px;
    padding: 11px 16px 11px 14px;
    border-color: var(--edge);
    box-shadow: var(--float);
  }
  .dismissible {
    pointer-events: auto;
  }
  strong {
    display: block;
    font-weight: 550;
  }
  button {
    margin: -5px -10px -5px 0;
  }
</style>
