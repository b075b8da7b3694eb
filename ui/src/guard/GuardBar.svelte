<!-- @component Whether changes pass to a guarded profile just now, and the way to change that. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import { Lock } from "../icons";
  import type { ProfileView } from "../protocol";
  import { countdown } from "../words";
  import { allowChanges, blockChanges } from "./actions";

  const { profile }: { profile: ProfileView } = $props();
  const until = $derived(profile.changes_allowed_until);

  let now = $state(Date.now());
  $effect(() => {
    if (until === null) return;
    now = Date.now();
    const timer = setInterval(() => (now = Date.now()), 1000);
    return () => clearInterval(timer);
  });
</script>

<div id="guard" class="card line" data-tone={until === null ? undefined : "warning"}>
  {#if until === null}
    <Lock />
    <p class="grow">Guarded: scripts and tools can only read.</p>
  {:else}
    <LevelIcon level="warning" />
    <p class="grow" role="timer">
      Changes are allowed for another <b>{countdown(until - now)}</b>.
    </p>
  {/if}
  <!-- One button, so that it keeps the focus. -->
  <Button action={() => (until === null ? allowChanges(profile) : blockChanges(profile))}>
    {until === null ? "Allow changes for 15 minutes" : "Block changes now"}
  </Button>
</div>

<style>
  div {
    gap: 10px;
    padding: 7px 8px 7px 14px;
  }
  [data-tone] {
    border-color: color-mix(in srgb, var(--tone) 22%, transparent);
    background: var(--wash);
  }
  b {
    font-variant-numeric: tabular-nums;
    font-weight: 600;
    white-space: nowrap;
  }
</style>
