<script lang="ts">
  import type { Component, Snippet } from "svelte";
  import Words from "./Words.svelte";

  interface Props {
    icon: Component;
    title: string;
    detail: string;
    children?: Snippet;
  }

  const { icon: Icon, title, detail, children }: Props = $props();
</script>

<div class="empty">
  <div class="badge"><Icon /></div>
  <strong>{title}</strong>
  <p class="soft"><Words text={detail} /></p>
  {#if children}<div class="line">{@render children()}</div>{/if}
</div>

<style>
  .empty {
    display: grid;
    justify-items: center;
    gap: 2px;
    padding: 32px 24px;
    text-align: center;
  }
  .badge {
    display: grid;
    place-items: center;
    width: 38px;
    height: 38px;
    margin-bottom: 8px;
    border-radius: 10px;
    background: var(--sunk);
    color: var(--soft);
  }
  p {
    max-width: 380px;
  }
  .line {
    margin-top: 14px;
  }
</style>
