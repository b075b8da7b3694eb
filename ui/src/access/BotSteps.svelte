<!-- @component One profile's answer about one bot, or the bots to choose from. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import Notice from "../controls/Notice.svelte";
  import Path from "../controls/Path.svelte";
  import { Copy } from "../icons";
  import type { ProfileView, StepAnswer } from "../protocol";
  import { copyText } from "../state/toast.svelte";
  import { capitalised, moment } from "../words";
  import type { BotAnswer } from "./answer.svelte";

  interface Props {
    profile: ProfileView;
    asked: BotAnswer;
    /** Whether to say which profile this is. */
    named: boolean;
    choose: (bot: string) => void;
  }

  const MOST_LISTED = 20;
  const tones = { yes: "ok", no: "error", unknown: "warning" };

  const { profile, asked, named, choose }: Props = $props();
  const doubt = $derived(asked.doubt(profile));
</script>

{#snippet tag(answer: StepAnswer)}
  <span class="answer tag" data-tone={doubt ? undefined : tones[answer]}>
    {capitalised(answer)}
  </span>
{/snippet}

<div class="result" data-profile={profile.name} aria-live="polite">
  {#if named}<h2 class="hint">In {profile.name}</h2>{/if}
  <Loaded query={asked} profile={profile.id}>
    {#snippet children({ answer, bot: found, matches, steps, request })}
      {#if steps.length > 0}
        {#if doubt}
          <Notice
            level="info"
            title="This answer is from {moment(Date.now(), asked.at)}"
            detail={doubt}
          >
            <Button action={() => choose(asked.bot)}>Check again</Button>
          </Notice>
        {/if}
        <div class="line">
          <div class="grow">
            <strong>{capitalised(asked.task)} {found?.name ?? asked.bot}</strong>
            {#if found}<p class="hint"><Path path={found.path} /></p>{/if}
          </div>
          {@render tag(answer)}
        </div>
        <ul aria-label="Steps">
          {#each steps as step (step.step)}
            <li class="step" data-step={step.step}>
              <span class="soft">{step.title}</span>
              <span class="detail"><Path path={step.detail} /></span>
              {@render tag(step.answer)}
            </li>
          {/each}
        </ul>
      {/if}
      {#if matches.length > 0}
        <p class="soft">
          {matches.length > 1 ? "Which one do you mean?" : "Do you mean this one?"}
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
      {#if matches.length > MOST_LISTED || steps.length + matches.length === 0}
        <p class="hint">There are more. Type more of the name, or the id.</p>
      {/if}
      {#if request && !doubt}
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
    grid-template-columns: minmax(0, 1fr);
  }
  h2 {
    font-weight: 500;
  }
  .step {
    display: grid;
    grid-template-columns: 104px minmax(0, 1fr) auto;
    gap: 12px;
    align-items: baseline;
    padding: 4px 0;
  }
  @media (max-width: 720px) {
    .step {
      grid-template-columns: 1fr auto;
      row-gap: 0;
    }
    .detail {
      grid-area: 2 / 1 / 3 / 3;
    }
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
    max-width: 100%;
    min-height: 32px;
    overflow-wrap: anywhere;
    text-align: left;
    white-space: normal;
  }
</style>
