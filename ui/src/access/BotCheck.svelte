<!-- @component Checks a task for one bot, in each of the profiles. It calls only when asked. -->
<script lang="ts">
  import Segments from "../controls/Segments.svelte";
  import { capitalised } from "../words";
  import BotSteps from "./BotSteps.svelte";

  const { profiles }: { profiles: string[] } = $props();
  const tasks = ["deploy", "export", "schedule"].map((value) => ({
    value,
    label: capitalised(value),
  }));

  let task = $state("deploy");
  let typed = $state("");
  let asked = $state.raw<{ task: string; bot: string; profiles: string[] }>();
  const shown = $derived(asked?.profiles.join() === profiles.join() ? asked : undefined);

  function check(bot: string) {
    typed = bot;
    asked = bot.trim() ? { task, bot, profiles } : undefined;
  }
</script>

<section id="bot-check" class="card divided" aria-label="Check one bot">
  <form
    class="line"
    onsubmit={(event) => {
      event.preventDefault();
      check(typed);
    }}
  >
    <Segments
      label="Task"
      options={tasks}
      value={task}
      choose={(chosen) => {
        task = chosen;
        if (shown) check(shown.bot);
      }}
    />
    <input
      id="bot"
      class="input grow"
      aria-label="A bot's name, path or id"
      placeholder="A bot's name, path or id"
      autocomplete="off"
      spellcheck="false"
      bind:value={typed}
    />
    <button class="button">Check</button>
  </form>
  {#if shown}
    {#key shown}
      {#each shown.profiles as profile (profile)}
        <BotSteps
          {profile}
          task={shown.task}
          bot={shown.bot}
          named={profiles.length > 1}
          choose={check}
        />
      {/each}
    {/key}
  {/if}
</section>

<style>
  form {
    flex-wrap: wrap;
    padding: 10px 12px;
  }
  input {
    flex-basis: 140px;
    width: auto;
  }
</style>
