<script lang="ts">
  import { ask } from "../backend";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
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
        <table id="calls">
          <thead class="hint">
            <tr>
              <th class="time">Time</th>
              <th class="method">Method</th>
              <th>Path</th>
              <th class="status">Status</th>
              <th class="took">Took</th>
            </tr>
          </thead>
          <tbody>
            {#each list as { at, method, path, status, millis }, index (index)}
              <tr>
                <td class="soft">{exactTime(at)}</td>
                <td class="mono cut">{method}</td>
                <td class="mono cut" title={path}>{path}</td>
                <td><span class="tag" data-tone={tone(status)}>{status}</span></td>
                <td class="took soft">{millis.toLocaleString("en")} ms</td>
              </tr>
            {/each}
          </tbody>
        </table>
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
  table {
    width: 100%;
    border-collapse: collapse;
    table-layout: fixed;
    font-variant-numeric: tabular-nums;
    white-space: nowrap;
  }
  th,
  td {
    padding: 7px 0 7px 16px;
    text-align: left;
  }
  th {
    font-weight: 500;
  }
  td {
    border-top: 1px solid var(--line);
  }
  .time {
    width: 76px;
  }
  .method {
    width: 68px;
  }
  .status {
    width: 58px;
  }
  .took {
    width: 88px;
    padding: 0 16px 0 0;
    text-align: right;
  }
</style>
