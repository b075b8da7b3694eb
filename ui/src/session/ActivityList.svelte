<script lang="ts">
  import { untrack } from "svelte";
  import { ask, opening } from "../backend";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import Section from "../controls/Section.svelte";
  import type { ProfileView } from "../protocol";
  import { Query } from "../state/query.svelte";
  import { moment } from "../words";

  const { profile }: { profile: ProfileView } = $props();

  const AT_FIRST = 4;
  let all = $state(false);
  const name = $derived(profile.name);
  const activity = new Query(
    () => ask("activity", { command: "activity", profile: name }),
    () => profile.activity_at,
  );
  // With this, the window's first picture is whole, and is painted only once.
  untrack(() => {
    const { profiles, default_profile } = opening.snapshot;
    if (profiles.includes(profile) && name === default_profile) {
      activity.value = opening.activity ?? undefined;
    }
  });
</script>

<Section title="Recent activity">
  {#snippet aside()}
    {#if (activity.value?.length ?? 0) > AT_FIRST}
      <button class="link" onclick={() => (all = !all)}>{all ? "Show less" : "Show all"}</button>
    {/if}
  {/snippet}
  <Loaded query={activity}>
    {#snippet children(lines)}
      <ol id="activity" class="divided">
        {#each all ? lines : lines.slice(0, AT_FIRST) as { at, level, text }, index (index)}
          <li>
            <LevelIcon {level} />
            <span class="grow">{text}</span>
            <time class="soft">{moment(Date.now(), at)}</time>
          </li>
        {:else}
          <li class="soft">Sign-ins, refreshes and outages will be listed here.</li>
        {/each}
      </ol>
    {/snippet}
  </Loaded>
</Section>

<style>
  li {
    display: flex;
    gap: 10px;
    padding: 8px 16px;
  }
</style>
