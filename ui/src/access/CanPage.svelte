<script lang="ts">
  import { untrack } from "svelte";
  import { asFailure, ask } from "../backend";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import SearchBox from "../controls/SearchBox.svelte";
  import { SearchX } from "../icons";
  import type { Failure, ProfileView, Verdict } from "../protocol";
  import { kept } from "../state/kept.svelte";
  import { Query } from "../state/query.svelte";
  import BotCheck from "./BotCheck.svelte";
  import RightsAge from "./RightsAge.svelte";
  import VerdictRow from "./VerdictRow.svelte";

  const { profile }: { profile: ProfileView } = $props();

  const typed = untrack(() => kept(`can ${profile.id}`, () => ({ text: "" })));
  const name = $derived(profile.name);

  async function search(): Promise<{ verdicts: Verdict[]; unknown?: Failure }> {
    try {
      const command = { command: "search_rights", profile: name, text: typed.text } as const;
      return { verdicts: await ask("verdicts", command) };
    } catch (error) {
      const unknown = asFailure(error);
      if (unknown.code !== "bad_input") throw error;
      return { verdicts: [], unknown };
    }
  }

  const answer = new Query(search, () => profile.access_confirmed_at);
</script>

<BotCheck profiles={[profile]} />
<div class="line">
  <SearchBox label="A task, a role, type:action or a call’s path" bind:value={typed.text} />
</div>
<RightsAge {profile} />
<div id="verdicts" class="card divided">
  <Loaded query={answer}>
    {#snippet children({ verdicts, unknown })}
      {#each verdicts as verdict (verdict.task)}
        <VerdictRow {verdict} open={verdicts.length === 1} />
      {:else}
        <Empty
          icon={SearchX}
          title={unknown ? "Roomkey cannot check that one" : "Roomkey does not know that one"}
          detail={unknown?.cause ??
            "Try other words, or ask about one permission, such as queue:create."}
        />
      {/each}
    {/snippet}
  </Loaded>
</div>
<p class="hint">These answers come from your roles. To include folder rights, check one bot.</p>
