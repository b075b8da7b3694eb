<script lang="ts">
  import { ask } from "../backend";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import SearchBox from "../controls/SearchBox.svelte";
  import { SearchX } from "../icons";
  import type { ProfileView } from "../protocol";
  import { Query } from "../state/query.svelte";
  import BotCheck from "./BotCheck.svelte";
  import { searchable } from "./entries";
  import { questionFor } from "./question";
  import VerdictRow from "./VerdictRow.svelte";

  const { profile }: { profile: ProfileView } = $props();

  let typed = $state("");
  const name = $derived(profile.name);
  // As text, so that typing a task's name does not ask the keeper at every key.
  const asked = $derived(JSON.stringify(questionFor(typed, name)));
  const answer = new Query(
    async () => {
      const command: ReturnType<typeof questionFor> = JSON.parse(asked);
      const everyTask = command.command === "can" && command.question === null;
      const verdicts = await ask("verdicts", command);
      const route =
        command.command === "explain" && verdicts.length === 0
          ? await ask("route", {
              command: "describe_route",
              method: command.method,
              path: command.path,
            })
          : null;
      return { everyTask, verdicts, route };
    },
    () => profile.access_confirmed_at,
  );
</script>

<BotCheck profiles={[name]} />
<div class="line">
  <SearchBox
    label="A task, a type:action pair, or a call such as POST /v3/wlm/queues"
    bind:value={typed}
  />
</div>
<div id="verdicts" class="card divided">
  <Loaded query={answer}>
    {#snippet children({ everyTask, verdicts, route })}
      {@const found = searchable(verdicts, (it) => [it.task, it.title])(everyTask ? typed : "")}
      {#each found as verdict (verdict.task)}
        <VerdictRow {verdict} open={found.length === 1} />
      {:else}
        <Empty
          icon={SearchX}
          title={route ? "Roomkey cannot check that one" : "Roomkey does not know that one"}
          detail={route ?? "Try other words, or ask about one permission, such as queue:create."}
        />
      {/each}
    {/snippet}
  </Loaded>
</div>
<p class="hint">These answers come from your roles. To include folder rights, check one bot.</p>
