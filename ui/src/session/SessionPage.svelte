<script lang="ts">
  import { untrack } from "svelte";
  import { tell } from "../backend";
  import Notice from "../controls/Notice.svelte";
  import { connectionDraft, toConnection } from "../profile/connection";
  import type { ProfileView } from "../protocol";
  import SharingNote from "../sharing/SharingNote.svelte";
  import ApproveProxy from "../signin/ApproveProxy.svelte";
  import SignInForm from "../signin/SignInForm.svelte";
  import TrustCertificate from "../signin/TrustCertificate.svelte";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";
  import { refresh } from "./actions";
  import ActivityList from "./ActivityList.svelte";
  import TokenCard from "./TokenCard.svelte";
  import TokenDetails from "./TokenDetails.svelte";

  const { profile }: { profile: ProfileView } = $props();
  const hasSession = $derived(profile.state !== "signin_needed" && profile.state !== "signed_out");

  $effect(() => {
    if (!app.refreshWanted) return;
    app.refreshWanted = false;
    untrack(() => hasSession && refresh(profile));
  });

  function trust(pin: string) {
    const edit = { connection: { ...profile.connection, pin } };
    const saving = tell({ command: "edit_profile", profile: profile.name, edit });
    return attempt(saving, "Certificate trusted");
  }

  function approve(approvedUrl: string) {
    const draft = connectionDraft(profile.connection);
    const edit = toConnection({ ...draft, mode: "system", approvedUrl });
    const saving = tell({ command: "edit_profile", profile: profile.name, edit });
    return attempt(saving, "Proxy approved");
  }
</script>

{#if profile.problem}
  {@const { cause, next } = profile.problem}
  <Notice
    level={hasSession || profile.signs_in_on_demand ? "warning" : "error"}
    title={cause}
    detail={next}
  >
    <TrustCertificate failure={profile.problem} {trust} />
    <ApproveProxy failure={profile.problem} {approve} />
  </Notice>
{/if}

{#if profile.method === "browser"}<SharingNote {profile} />{/if}

{#if profile.managed.includes("server")}
  <p id="state" class="soft">The profile and its secrets are kept, and nothing is sent.</p>
{:else if hasSession}
  <TokenCard {profile} />
  {#if profile.token}<TokenDetails {profile} />{/if}
{:else}
  {#if !profile.problem}<h2 id="state">You are signed out</h2>{/if}
  <SignInForm {profile} />
{/if}
<ActivityList {profile} />

<style>
  h2 {
    font-size: var(--large);
  }
</style>
