<script lang="ts">
  import type { Snippet } from "svelte";
  import { X } from "../icons";
  import type { Level } from "../protocol";
  import LevelIcon from "./LevelIcon.svelte";
  import Words from "./Words.svelte";

  interface Props {
    level: Level;
    title: string;
    detail?: string;
    dismiss?: () => void;
    /** Ways forward. */
    children?: Snippet;
  }

  const { level, title, detail, dismiss, children }: Props = $props();
</script>

<div class="notice" data-tone={level} role={level === "error" ? "alert" : "status"}>
  <LevelIcon {level} />
  <div class="grow">
    <strong><Words text={title} /></strong>
    {#if detail}<p class="soft"><Words text={detail} /></p>{/if}
    <div class="ways line wrap">{@render children?.()}</div>
  </div>
  {#if dismiss}
    <button class="button quiet dismiss" aria-label="Dismiss" onclick={dismiss}><X /></button>
  {/if}
</div>

<style>
  .notice {
    display: flex;
    gap: 10px;
    padding: 11px 14px;
    border: 1px solid color-mix(in srgb, var(--tone) 22%, transparent);
    border-radius: 10px;
    background: var(--wash);
  }
  strong {
    font-weight: 550;
  }
  .ways:has(:global(*)) {
    margin-top: 10px;
  }
  .dismiss {
    margin: -5px -8px;
  }
</style>
