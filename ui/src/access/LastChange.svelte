<script lang="ts">
  import { ChevronRight } from "../icons";
  import type { AccessChange } from "../protocol";
  import { moment } from "../words";
  import { sideBySide } from "./entries";
  import EntryList from "./EntryList.svelte";

  const { change }: { change: AccessChange } = $props();

  const DAY_MS = 86_400_000;
  const entries = $derived(sideBySide(change.gained, change.lost));
  const gained = $derived(entries.filter(({ side }) => side === "left").length);
  const lost = $derived(entries.length - gained);
  const fresh = $derived(Date.now() - change.at < DAY_MS && entries.length <= 6);
</script>

<details id="last-change" class="card" open={fresh}>
  <summary>
    <ChevronRight />
    <strong class="grow">Your access changed · {moment(Date.now(), change.at)}</strong>
    {#if gained}<span class="tag" data-tone="ok">{gained} gained</span>{/if}
    {#if lost}<span class="tag" data-tone="error">{lost} lost</span>{/if}
  </summary>
  <div>
    <EntryList label="Gained and lost" {entries}>
      {#snippet trailing({ side })}
        <span class="tag" data-tone={side === "left" ? "ok" : "error"}>
          {side === "left" ? "Gained" : "Lost"}
        </span>
      {/snippet}
    </EntryList>
  </div>
</details>

<style>
  summary {
    padding: 10px 16px 10px 12px;
  }
  div {
    border-top: 1px solid var(--line);
  }
</style>
