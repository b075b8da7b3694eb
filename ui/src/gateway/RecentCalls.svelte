<script lang="ts">
  import { ask } from "../backend";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import Path from "../controls/Path.svelte";
  import Section from "../controls/Section.svelte";
  import { Radio } from "../icons";
  import type { ProfileView } from "../protocol";
  import { Query } from "../state/query.svelte";
  import { exactTime } from "../words";

  const { profile }: { profile: ProfileView } = $props();

  const name = $derived(profile.name);
  const calls = new Query(() => ask("gateway_calls", { command: "gateway_calls", profile: name }));

  // Calls are not in the snapshot, which would then change thousands of times a second.
  calls.reloadEvery(1500);

  const tone = (status: number) => (status >= 500 ? "error" : status >= 400 ? "warning" : "ok");
</script>

<Section title="Recent calls">
  <Loaded query={calls}>
    {#snippet children(list)}
      {#if list.length > 0}
        <ol id="calls" class="divided">
          {#each list as { at, method, path, status, millis }, index (index)}
            <li>
              <p class="call mono">{method} <Path {path} /></p>
              <span class="tag" data-tone={tone(status)}>{status}</span>
              <span class="took hint">{millis.toLocaleString("en")} ms</span>
              <time class="hint">{exactTime(at)}</time>
            </li>
          {/each}
        </ol>
      {:else}
        <Empty
          icon={Radio}
          title="Waiting for the first call"
          detail="Calls show here as they pass through, without their queries, bodies or secrets."
        />
      {/if}
    {/snippet}
  </Loaded>
</Section>

<style>
  li {
    display: flex;
    flex-wrap: wrap;
    align-items: baseline;
    gap: 2px 10px;
    padding: 7px 16px;
    font-variant-numeric: tabular-nums;
  }
  /* In a narrow window the call has a line to itself. */
  .call {
    flex: 1 1 280px;
    min-width: 0;
  }
  .took {
    min-width: 52px;
    text-align: right;
  }
</style>
