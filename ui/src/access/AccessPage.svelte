<script lang="ts">
  import { untrack } from "svelte";
  import { ask } from "../backend";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import SearchBox from "../controls/SearchBox.svelte";
  import { SearchX, ShieldCheck } from "../icons";
  import type { ProfileView } from "../protocol";
  import { kept } from "../state/kept.svelte";
  import { Query } from "../state/query.svelte";
  import { count } from "../words";
  import { rightEntry, searchable } from "./entries";
  import EntryList from "./EntryList.svelte";
  import LastChange from "./LastChange.svelte";
  import RightsAge from "./RightsAge.svelte";

  const { profile }: { profile: ProfileView } = $props();

  const name = $derived(profile.name);
  const access = new Query(
    () => ask("access", { command: "access", profile: name }),
    () => profile.access_confirmed_at,
  );

  const typed = untrack(() => kept(`access ${profile.id}`, () => ({ text: "" })));
  const query = $derived(typed.text);
  const names = $derived([
    ...(access.value?.held.roles.map((role) => `role ${role}`) ?? []),
    ...(access.value?.held.licenses.map((it) => `licence ${it.description ?? it.name}`) ?? []),
  ]);
  const named = $derived(query.trim() ? searchable(names, (it) => [it])(query) : []);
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
  {#snippet children({ held, last_change })}
    <RightsAge {profile} />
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
        <SearchBox label="Search your rights" bind:value={typed.text} />
        <p class="hint">
          <span id="found" role="status">
            {query.trim() ? `${found.length.toLocaleString("en")} of ` : ""}{count(
              all.length,
              "permission",
            )}
          </span>
        </p>
      </div>
      <div class="card divided">
        {#each named as name, index (index)}
          <p class="named">You hold the {name}.</p>
        {/each}
        {#if found.length > 0}
          <EntryList label="Permissions" entries={found} />
        {:else if named.length > 0}
          <p class="named hint">No permission matches.</p>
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
    width: calc(max(23%, 100px) + 4px);
    padding-left: 16px;
    font-weight: 600;
  }
  .named {
    padding: 10px 16px;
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
