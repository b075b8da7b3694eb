<script lang="ts">
  import { untrack } from "svelte";
  import { ask } from "../backend";
  import Button from "../controls/Button.svelte";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import Select from "../controls/Select.svelte";
  import { ArrowLeftRight, Check, CircleCheck, Minus, Plus } from "../icons";
  import type { ProfileView } from "../protocol";
  import { app } from "../state/app.svelte";
  import { kept } from "../state/kept.svelte";
  import { Query } from "../state/query.svelte";
  import { capitalised, count } from "../words";
  import BotCheck from "./BotCheck.svelte";
  import { sideBySide, type Entry } from "./entries";
  import EntryList from "./EntryList.svelte";
  import RightsAge from "./RightsAge.svelte";

  const { profile }: { profile: ProfileView } = $props();

  const chosen = untrack(() => kept(`compare ${profile.id}`, () => ({ id: "" })));
  const others = $derived(
    app.profiles.filter(
      (it) => it.id !== profile.id && it.access_confirmed_at !== null && it.state !== "signed_out",
    ),
  );
  const other = $derived(others.find(({ id }) => id === chosen.id) ?? others[0]);
  const left = $derived(profile.name);
  const right = $derived(other?.name);

  const tasks = (profile: string) => ask("verdicts", { command: "can", profile, question: null });

  async function compare(left: string, right: string): Promise<Entry[]> {
    const [difference, ours, theirs] = await Promise.all([
      ask("difference", { command: "diff", left, right }),
      tasks(left),
      tasks(right),
    ]);
    const differing = ours
      .filter(({ task, held }) => theirs.some((it) => it.task === task && it.held !== held))
      .map(({ title, held }): Entry => ({
        area: "Tasks",
        title: capitalised(title),
        side: held ? "left" : "right",
      }));
    return [...differing, ...sideBySide(difference.only_left, difference.only_right)];
  }

  const differences = new Query(
    async () => (right === undefined ? [] : compare(left, right)),
    () => `${profile.access_confirmed_at} ${other?.access_confirmed_at}`,
  );
</script>

{#snippet mark(held: boolean, name: string)}
  <span class="column" class:held role="img" aria-label="{held ? 'Held' : 'Not held'} in {name}">
    {#if held}<Check />{:else}<Minus />{/if}
  </span>
{/snippet}

{#if other}
  <div class="line wrap">
    <span>Compare <strong>{left}</strong> with</span>
    <Select
      label="Profile to compare with"
      options={others.map(({ id, name }) => ({ value: id, label: name }))}
      value={other.id}
      choose={(id) => (chosen.id = id)}
    />
  </div>
  <BotCheck profiles={[profile, other]} />
  <div class="ages stack"><RightsAge {profile} /><RightsAge profile={other} /></div>
  <div class="card">
    <Loaded query={differences}>
      {#snippet children(entries)}
        {#if entries.length > 0}
          <div class="head line hint">
            <span class="grow">{count(entries.length, "difference")}</span>
            <span class="column">{left}</span>
            <span class="column">{right}</span>
          </div>
          <EntryList label="Differences" {entries}>
            {#snippet trailing({ side })}
              {@render mark(side === "left", left)}
              {@render mark(side === "right", other.name)}
            {/snippet}
          </EntryList>
        {:else}
          <Empty
            icon={CircleCheck}
            title="No differences"
            detail="Roles, licences and permissions are the same. If a call works in only one of them, check the bot above: its folder rights may differ."
          />
        {/if}
      {/snippet}
    </Loaded>
  </div>
{:else}
  <Empty
    icon={ArrowLeftRight}
    title="Works in dev but not in prod?"
    detail="Sign in to a second profile, and Roomkey shows the roles and permissions that differ."
  >
    <Button kind="primary" icon={Plus} action={() => app.show("add")}>Add a profile</Button>
  </Empty>
{/if}

<style>
  .head {
    padding-right: 16px;
  }
  .ages {
    gap: 4px;
  }
  @media (max-width: 720px) {
    .head {
      padding-right: 12px;
    }
  }
  .head {
    position: sticky;
    z-index: 1;
    top: 0;
    padding-block: 8px;
    padding-left: 16px;
    border-bottom: 1px solid var(--line);
    border-radius: 9px 9px 0 0;
    background: var(--card);
    font-weight: 500;
  }
  .column {
    flex: none;
    width: clamp(52px, 9vw, 104px);
    color: var(--soft);
    text-align: center;
  }
  .column :global(svg) {
    vertical-align: middle;
  }
  .held {
    color: var(--ok);
  }
</style>
