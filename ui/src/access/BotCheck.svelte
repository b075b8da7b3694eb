<!-- @component Checks a task for one bot, in each of the profiles. It calls only when asked. -->
<script lang="ts">
  import { untrack } from "svelte";
  import Button from "../controls/Button.svelte";
  import Notice from "../controls/Notice.svelte";
  import Segments from "../controls/Segments.svelte";
  import type { ProfileView } from "../protocol";
  import { kept } from "../state/kept.svelte";
  import { capitalised } from "../words";
  import { BotAnswer } from "./answer.svelte";
  import BotSteps from "./BotSteps.svelte";

  const { profiles }: { profiles: ProfileView[] } = $props();
  const tasks = ["deploy", "export", "schedule"].map((value) => ({
    value,
    label: capitalised(value),
  }));

  const form = untrack(() =>
    kept(`bot ${profiles[0]?.id} ${profiles.length}`, () => ({
      task: "deploy",
      typed: "",
      answers: [] as BotAnswer[],
    })),
  );
  // A failure says nothing of how the server is when the user comes back.
  if (untrack(() => form.answers.some((it) => it.failure))) form.answers = [];

  const accounts = (views: ProfileView[]) => views.map((it) => [it.id, it.url, it.user]).join();
  const shown = $derived(
    accounts(form.answers.map((it) => it.profile)) === accounts(profiles) ? form.answers : [],
  );
  const paths = $derived(shown.flatMap((it) => it.value?.bot?.path ?? []));

  function check(bot: string) {
    form.typed = bot;
    form.answers = bot.trim() ? profiles.map((it) => new BotAnswer(it, form.task, bot)) : [];
  }
</script>

<section id="bot-check" class="card divided" aria-label="Check one bot">
  <form
    class="line"
    onsubmit={(event) => {
      event.preventDefault();
      check(form.typed);
    }}
  >
    <Segments
      label="Task"
      options={tasks}
      value={form.task}
      choose={(chosen) => {
        form.task = chosen;
        if (shown.length > 0) check(form.typed);
      }}
    />
    <input
      id="bot"
      class="input grow"
      aria-label="A bot's name, path or id"
      placeholder="A bot's name, path or id"
      autocomplete="off"
      spellcheck="false"
      bind:value={form.typed}
    />
    <button class="button">Check</button>
  </form>
  {#if paths[0] && paths[1] && paths[0].toLowerCase() !== paths[1].toLowerCase()}
    {@const path = paths[0]}
    <div class="two-bots">
      <Notice
        level="warning"
        title="These are two different bots"
        detail="An id means another bot on each server, and a name can be in several folders."
      >
        <Button action={() => check(path)}>Check the first one’s path in both</Button>
      </Notice>
    </div>
  {/if}
  {#each profiles as profile, index (profile.id)}
    {#if shown[index]}
      <BotSteps {profile} asked={shown[index]} named={profiles.length > 1} choose={check} />
    {/if}
  {/each}
</section>

<style>
  form {
    flex-wrap: wrap;
    padding: 10px 12px;
  }
  .two-bots {
    padding: 10px 12px;
  }
  input {
    flex-basis: 220px;
    width: auto;
  }
</style>
