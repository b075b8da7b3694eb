<script lang="ts">
  import { MediaQuery } from "svelte/reactivity";
  import Button from "./controls/Button.svelte";
  import Empty from "./controls/Empty.svelte";
  import DemoBanner from "./frame/DemoBanner.svelte";
  import { limitContextMenu, runShortcut } from "./frame/keys";
  import Page from "./frame/Page.svelte";
  import ProfilePages from "./frame/ProfilePages.svelte";
  import QuestionDialog from "./frame/QuestionDialog.svelte";
  import Sidebar from "./frame/Sidebar.svelte";
  import Toast from "./frame/Toast.svelte";
  import { askAboutGuardRequests } from "./guard/requests.svelte";
  import { CircleAlert } from "./icons";
  import SettingsPage from "./settings/SettingsPage.svelte";
  import SignInForm from "./signin/SignInForm.svelte";
  import Welcome from "./signin/Welcome.svelte";
  import { app } from "./state/app.svelte";

  const systemIsDark = new MediaQuery("prefers-color-scheme: dark");

  askAboutGuardRequests();

  $effect.pre(() => {
    const theme = app.snapshot?.settings.theme ?? "system";
    const dark = theme === "system" ? systemIsDark.current : theme === "dark";
    document.documentElement.dataset.theme = dark ? "dark" : "light";
  });
</script>

<svelte:window onkeydown={runShortcut} oncontextmenu={limitContextMenu} />

<div class="window">
  {#if app.shell?.demo}<DemoBanner outage={app.shell.demo.outage} />{/if}
  <div class="panes">
    {#if app.startFailure}
      <main class="grow stranded">
        <Empty icon={CircleAlert} title={app.startFailure.cause} detail={app.startFailure.next}>
          <Button action={() => location.reload()}>Try again</Button>
        </Empty>
      </main>
    {:else if !app.profile && app.view !== "settings"}
      <Welcome />
    {:else if app.snapshot}
      <Sidebar />
      {#if app.view === "settings"}
        <Page title="Settings"><SettingsPage snapshot={app.snapshot} /></Page>
      {:else if app.view === "add" || !app.profile}
        <Page title="Add a profile"><SignInForm /></Page>
      {:else}
        {#key app.profile.id}<ProfilePages profile={app.profile} />{/key}
      {/if}
    {/if}
  </div>
</div>
<Toast />
<QuestionDialog />

<style>
  .window {
    display: flex;
    flex-direction: column;
    height: 100%;
  }
  .panes {
    display: flex;
    flex: 1;
    min-height: 0;
  }
  .stranded {
    align-self: center;
  }
</style>
