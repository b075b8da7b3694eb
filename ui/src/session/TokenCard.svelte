<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import { ExternalLink, LogOut, Pause, Play, RefreshCw } from "../icons";
  import type { ProfileView } from "../protocol";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";
  import { refresh, signOut } from "./actions";
  import CopyButton from "./CopyButton.svelte";
  import { standing } from "./standing";
  import StateMark from "./StateMark.svelte";
  import Timeline from "./Timeline.svelte";

  const { profile }: { profile: ProfileView } = $props();
  const { label, detail } = $derived(standing(profile));
  const paused = $derived(profile.state === "paused");

  const togglePause = () =>
    attempt(tell({ command: paused ? "resume" : "pause", profile: profile.name }));
  const openSwagger = () =>
    attempt(app.request({ request: "open_site", profile: profile.name, site: "swagger" }));
</script>

<section class="card">
  <div class="top stack">
    <div class="head">
      <h2 id="state" class="grow" aria-live="polite">
        <StateMark state={profile.state} />
        {label}
      </h2>
      <p class="detail soft">{detail}</p>
      {#if paused && !profile.token}
        <Button kind="primary big" icon={Play} action={togglePause}>Resume</Button>
      {:else}
        <CopyButton {profile} />
      {/if}
    </div>
    {#if profile.token}
      <Timeline
        token={profile.token}
        retrying={profile.state === "retrying"}
        shared={profile.method === "browser"}
      />
    {/if}
  </div>
  <div class="actions line wrap">
    {#if profile.token || !paused}
      <Button kind="quiet" icon={RefreshCw} action={() => refresh(profile)}>Refresh now</Button>
      <!-- One button of one width, so that nothing else comes under the pointer. -->
      <Button kind="quiet toggle" icon={paused ? Play : Pause} action={togglePause}>
        {paused ? "Resume" : "Pause"}
      </Button>
    {/if}
    <Button kind="quiet" icon={ExternalLink} action={openSwagger}>Open Swagger</Button>
    <span class="grow"></span>
    <Button kind="quiet" icon={LogOut} action={() => signOut(profile)}>Sign out</Button>
  </div>
</section>

<style>
  .top {
    gap: 22px;
    padding: 18px 20px 14px;
  }
  h2 {
    display: flex;
    gap: 3px;
    margin-left: -5px;
    font-size: 1.0625rem;
    letter-spacing: -0.01em;
  }
  .head {
    display: grid;
    grid-template-columns: 1fr auto;
    align-items: center;
    column-gap: 8px;
  }
  .head > :global(:last-child) {
    grid-area: 1 / 2 / 3;
  }
  /* The sentence gets the whole width, and so takes one line in every state. */
  @media (max-width: 720px) {
    .head > :global(:last-child) {
      grid-area: 1 / 2;
    }
    .detail {
      grid-column: 1 / 3;
      margin-top: 4px;
    }
  }
  .actions :global(.toggle) {
    justify-content: flex-start;
    width: 88px;
  }
  .actions {
    gap: 2px;
    padding: 6px 11px;
    border-top: 1px solid var(--line);
  }
</style>
