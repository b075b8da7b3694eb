<!-- @component How old a profile's list of rights is, and when there will be a newer one. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import Notice from "../controls/Notice.svelte";
  import type { ProfileView, RightsTold } from "../protocol";
  import { app } from "../state/app.svelte";
  import { moment } from "../words";

  const NEXT: Record<RightsTold, string> = {
    at_check: "Roomkey asks again at its next check of the session.",
    at_refresh: "Roomkey learns of a change at the next refresh.",
    at_sign_in: "This server tells them only at a sign-in, so they may have changed since.",
    unknown: "Roomkey asks again at the next refresh.",
  };

  const { profile }: { profile: ProfileView } = $props();
  const { name, state, rights_told, access_confirmed_at } = $derived(profile);
  const age = $derived(
    `Control Room confirmed the rights of ${name} at ${moment(Date.now(), access_confirmed_at ?? 0)}.`,
  );
</script>

{#if state !== "active"}
  <Notice
    level="warning"
    title={age}
    detail="Roomkey learns of no change until the session runs again."
  />
{:else if rights_told === "at_sign_in"}
  <Notice level="info" title={age} detail={NEXT[rights_told]}>
    <Button action={() => app.show("account", profile.id)}>Sign in again…</Button>
  </Notice>
{:else}
  <p class="hint">{age} {NEXT[rights_told]}</p>
{/if}
