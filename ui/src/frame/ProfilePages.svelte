<script lang="ts">
  import AccessPage from "../access/AccessPage.svelte";
  import CanPage from "../access/CanPage.svelte";
  import ComparePage from "../access/ComparePage.svelte";
  import Button from "../controls/Button.svelte";
  import Empty from "../controls/Empty.svelte";
  import GatewayPage from "../gateway/GatewayPage.svelte";
  import GuardBar from "../guard/GuardBar.svelte";
  import { ShieldCheck } from "../icons";
  import LogPage from "../log/LogPage.svelte";
  import ProfilePage from "../profile/ProfilePage.svelte";
  import type { ProfileView } from "../protocol";
  import SessionPage from "../session/SessionPage.svelte";
  import { Form } from "../signin/form.svelte";
  import SignInForm from "../signin/SignInForm.svelte";
  import { app, TABS, type View } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";
  import { host } from "../words";
  import Page from "./Page.svelte";

  const { profile }: { profile: ProfileView } = $props();
  const tab = $derived(app.view === "account" ? "profile" : app.view);
  const who = $derived([profile.user, host(profile.url)].filter(Boolean).join(" · "));
  const openSite = () =>
    attempt(app.request({ request: "open_site", profile: profile.name, site: "control_room" }));

  function open(view: View) {
    const form = Form.of(profile);
    form.changesProfile ||= app.view === "account";
    app.show(view === "profile" && form.changesProfile ? "account" : view);
  }
</script>

<Page title={profile.name} production={profile.production}>
  {#snippet beside()}
    {#if profile.production}<span class="tag production">Production</span>{/if}
    <p class="who line grow">
      <button class="soft cut" title="Open Control Room in the browser" onclick={openSite}>
        {who}
      </button>
    </p>
  {/snippet}

  {#snippet below()}
    <nav aria-label="Pages">
      {#each TABS as { view, label } (view)}
        <button aria-current={tab === view ? "page" : undefined} onclick={() => open(view)}>
          {label}
        </button>
      {/each}
    </nav>
  {/snippet}

  {#if profile.guard}<GuardBar {profile} />{/if}
  {#if app.view === "session"}
    <SessionPage {profile} />
  {:else if app.view === "gateway"}
    <GatewayPage {profile} />
  {:else if app.view === "log"}
    <LogPage {profile} />
  {:else if app.view === "profile"}
    <ProfilePage {profile} />
  {:else if app.view === "account"}
    <div>
      <h2>Change the server or the account</h2>
      <p class="soft">Nothing changes until the new sign-in works.</p>
    </div>
    <SignInForm {profile} leave={() => app.show("profile")} />
  {:else if profile.state === "signed_out"}
    <Empty
      icon={ShieldCheck}
      title="You are signed out"
      detail="Sign in to see your roles and permissions."
    >
      <Button kind="primary" action={() => app.show("session")}>Sign in…</Button>
    </Empty>
  {:else if profile.access_confirmed_at === null}
    <Empty
      icon={ShieldCheck}
      title="No roles or permissions yet"
      detail="Control Room reports them at sign-in. After a pasted token, some servers never do."
    >
      <Button kind="primary" action={() => app.show("account")}>Sign in</Button>
    </Empty>
  {:else if app.view === "access"}
    <AccessPage {profile} />
  {:else if app.view === "can"}
    <CanPage {profile} />
  {:else}
    <ComparePage {profile} />
  {/if}
</Page>

<style>
  .production {
    background: var(--production);
    color: var(--page);
  }
  h2 {
    font-size: var(--large);
  }
  .who {
    justify-content: flex-end;
    min-width: 25%;
    margin-left: 8px;
  }
  .who button:hover {
    text-decoration: underline;
  }
  nav {
    display: flex;
    gap: 4px;
    margin: 8px -8px -1px;
  }
  nav button {
    position: relative;
    padding: 8px 8px 10px;
    border-radius: 6px;
    outline-offset: -3px;
    color: var(--soft);
    font-weight: 500;
    white-space: nowrap;
  }
  @media (max-width: 680px) {
    nav {
      gap: 0;
    }
    nav button {
      padding-inline: 5px;
    }
  }
  nav button:hover,
  nav [aria-current] {
    color: var(--text);
  }
  [aria-current]::after {
    position: absolute;
    inset: auto 8px 0;
    border-top: 2px solid var(--accent);
    content: "";
  }
</style>
