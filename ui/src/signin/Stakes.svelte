<!-- @component What this sign-in could cost: the account's last try, or another session. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import type { Level, Outlook, ProfileView } from "../protocol";
  import type { Way } from "./draft";

  interface Props {
    method: Way;
    outlook?: Outlook;
    profile?: ProfileView;
    share: () => void;
  }

  const { method, outlook, profile, share }: Props = $props();
</script>

{#snippet caution(level: Level, words: string)}
  <p class="caution" class:hint={level === "info"}><LevelIcon {level} /> {words}</p>
{/snippet}

<div id="stakes" class="stack" role="status">
  {#if outlook?.may_be_disabled}
    {@render caution(
      "error",
      "Your account may be disabled already, after three failed sign-ins in a row. An administrator can enable it again.",
    )}
  {:else if outlook?.is_last_try}
    {@render caution(
      "error",
      "This is the last try: one more failed sign-in can disable your account.",
    )}
  {/if}
  {#if outlook?.displaces}
    {@render caution(
      "warning",
      `The profile ${outlook.displaces} has its account’s one session. Signing in as the same user ends it.`,
    )}
  {/if}
  {#if outlook?.guarded_twin}
    {@render caution(
      "warning",
      `The guard of the profile ${outlook.guarded_twin} does not cover this one, even for the same user.`,
    )}
  {/if}
  {#if method === "token"}
    {@render caution(
      "warning",
      "Roomkey takes this token over, so expect the browser it came from to be signed out.",
    )}
  {:else if profile?.reason === "displaced" && method !== "browser" && !profile.managed.includes("sharing")}
    <div class="caution hint line">
      <span class="grow">Was that your browser? Both can use one session.</span>
      <Button action={share}>Share it…</Button>
    </div>
  {:else if profile?.multi_session !== true && method !== "browser"}
    {@render caution(
      "info",
      "Signing in may sign you out of Control Room in your browser: most accounts hold one session at a time.",
    )}
  {/if}
</div>

<style>
  #stakes {
    gap: 8px;
  }
  #stakes:not(:has(:global(*))) {
    display: none;
  }
  .caution {
    display: flex;
    gap: 8px;
  }
</style>
