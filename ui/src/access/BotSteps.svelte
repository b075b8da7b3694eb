<!-- @component One profile's answer about one bot, or the bots to choose from. -->
<script lang="ts">
  import { untrack } from "svelte";
  import { ask } from "../backend";
  import Button from "../controls/Button.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import { Copy } from "../icons";
  import type { StepAnswer } from "../protocol";
  import { Query } from "../state/query.svelte";
  import { copyText } from "../state/toast.svelte";
  import { capitalised } from "../words";

  interface Props {
    profile: string;
    task: string;
    bot: string;
    /** Whether to say which profile this is. */
    named: boolean;
    choose: (bot: string) => void;
  }

  const MOST_LISTED = 20;
  const tones = { yes: "ok", no: "error", unknown: "warning" };

  const { profile, task, bot, named, choose }: Props = $props();
  // Untracked, so that nothing but the user's own question calls the server.
  const verdict = new Query(() =>
    untrack(() => ask("bot", { command: "can_with_bot", profile, task, bot })),
  );
</script>

{#snippet tag(answer: StepAnswer)}
  <span class="answer tag" data-tone={tones[answer]}>{capitalised(answer)}</span>
{/snippet}

<div class="result" data-profile={profile} aria-live="polite">
  {#if named}<h2 class="hint">In {profile}</h2>{/if}
  <Loaded query={verdict}>
    {#snippet children({ answer, bot: found, matches, steps, request })}
      {#if steps.length > 0}
        <div class="line">
          <strong class="grow">{capitalised(task)} {found?.name ?? bot}</strong>
          {@render tag(answer)}
        </div>
        <ul aria-label="Steps">
          {#each steps as step (step.step)}
            <li class="step" data-step={step.step}>
              <span class="soft">{step.title}</span>
              <span>{step.detail}</span>
              {@render tag(step.answer)}
            </li>
          {/each}
        </ul>
      {/if}
      {#if matches.length > 0}
        <p class="soft">
          {steps.length > 0 ? "Did you mean one of these?" : "Which one do you mean?"}
        </p>
        <ul class="matches" aria-label="Matches">
          {#each matches.slice(0, MOST_LISTED) as match (match.id)}
            <li>
              <!-- An id means another bot on another server, so two profiles are asked by path. -->
              <Button action={() => choose(named ? match.path : match.id)}>
                {match.path}{match.private ? " (private)" : ""}
              </Button>
            </li>
          {/each}
        </ul>
      {/if}
      {#if matches.length > MOST_LISTED || (steps.length === 0 && matches.length < 2)}
        <p class="hint">There are more. Type more of the name, or the id.</p>
      {/if}
      {#if request}
        <div>
          <Button icon={Copy} action={() => copyText(request, "Request")}>
            Copy a request for your administrator
          </Button>
        </div>
      {/if}
    {/snippet}
  </Loaded>
</div>

<style>
  .result {
    display: grid;
    gap: 8px;
    padding: 12px 16px 14px;
    overflow-wrap: anywhere;
  }
  h2 {
    font-weight: 500;
  }
  .step {
    display: grid;
    grid-template-columns: 104px 1fr auto;
    gap: 12px;
    align-items: baseline;
    padding: 4px 0;
  }
  .answer {
    min-width: 40px;
    text-align: center;
  }
  .matches {
    display: grid;
    gap: 6px;
  }
  .matches :global(button) {
    height: auto;
    min-height: 32px;
    text-align: left;
    white-space: normal;
  }
</style>
