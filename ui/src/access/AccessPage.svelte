<script lang="ts">
  import { ask } from "../backend";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import SearchBox from "../controls/SearchBox.svelte";
  import { SearchX, ShieldCheck } from "../icons";
  import type { ProfileView } from "../protocol";
  import { Query } from "../state/query.svelte";
  import { count, moment } from "../words";
  import { rightEntry, searchable } from "./entries";
  import EntryList from "./EntryList.svelte";
  import LastChange from "./LastChange.svelte";

  const { profile }: { profile: ProfileView } = $props();

  const name = $derived(profile.name);
  const access = new Query(
    () => ask("access", { command: "access", profile: name }),
    () => profile.access_confirmed_at,
  );

  let query = $state("");
  const all = $derived(access.value?.held.permissions.map(rightEntry) ?? []);
  const search = $derived(searchable(all, (it) => [it.area, it.title, it.raw, it.resource]));
  const found = $derived(search(query));

  // A search made from far down the list starts again at its first match.
  let section = $state<HTMLElement>();
  $effect(() => {
    void query;
    const pageTop = section?.closest(".scroller")?.getBoundingClientRect().top ?? 0;
    if (section && section.getBoundingClientRect().top < pageTop) section.scrollIntoView();
  });
</script>

<Loaded query={access}>
  {#snippet children({ held, confirmed_at, last_change })}
    {#if last_change}<LastChange change={last_change} />{/if}

    <dl class="card divided">
      <div>
        <dt>Roles</dt>
        <dd id="roles" class="line wrap grow">
          {#each held.roles as role, index (index)}
            <span class="tag" data-tone="accent">{role}</span>
          {:else}
            <span class="soft">None</span>
          {/each}
        </dd>
      </div>
      <div>
        <dt>Licences</dt>
        <dd id="licences" class="line wrap grow">
          {#each held.licenses as { name, description }, index (index)}
            <span class="tag" title={name}>{description ?? name}</span>
          {:else}
            <span class="soft">None</span>
          {/each}
        </dd>
      </div>
    </dl>

    <section aria-label="Permissions" bind:this={section}>
      <div class="tools line">
        <SearchBox label="Search permissions" bind:value={query} />
        <p class="hint">
          <span id="found" role="status">
            {query.trim() ? `${found.length.toLocaleString("en")} of ` : ""}{count(
              all.length,
              "permission",
            )}
          </span>
          · confirmed {moment(Date.now(), confirmed_at)}
        </p>
      </div>
      <div class="card">
        {#if found.length > 0}
          <EntryList label="Permissions" entries={found} />
        {:else if all.length > 0}
          <Empty
            icon={SearchX}
            title="None of your permissions matches"
            detail="If you are looking for one you lack, Can I…? says what to ask for."
          />
        {:else}
          <Empty
            icon={ShieldCheck}
            title="No permissions"
            detail="Control Room reports none for this user. An administrator can add a role."
          />
        {/if}
      </div>
    </section>
  {/snippet}
</Loaded>

<style>
  dl > div {
    display: flex;
    padding: 10px 16px 10px 0;
  }
  dt {
    width: calc(23% + 4px);
    padding-left: 16px;
    font-weight: 600;
  }
  dd {
    gap: 6px;
  }
  .tools {
    position: sticky;
    z-index: 1;
    top: 0;
    gap: 16px;
    margin: -10px -2px 0;
    padding: 10px 2px;
    background: var(--page);
  }
</style>
