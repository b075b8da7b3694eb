<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import Switch from "../controls/Switch.svelte";
  import { FlaskConical } from "../icons";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";

  const { outage }: { outage: boolean } = $props();
  const setOutage = (on: boolean) => attempt(app.request({ request: "set_demo_outage", on }));
  const openPage = (profile: string) =>
    attempt(tell({ command: "sign_in", profile, method: "web" }), "Signed in on the page");
</script>

<aside class="line" aria-label="Demo">
  <FlaskConical />
  <p class="grow cut">
    <strong>Demo.</strong> This Control Room is simulated. Your own profiles are not touched.
  </p>
  {#if app.profile}
    {@const { name } = app.profile}
    <Button action={() => openPage(name)}>Try single sign-on</Button>
  {/if}
  <span aria-hidden="true">Simulate an outage</span>
  <Switch label="Simulate an outage" on={outage} set={setOutage} />
</aside>

<style>
  aside {
    padding: 7px 16px;
    border-bottom: 1px solid var(--line);
    background: var(--accent-wash);
    color: var(--accent);
  }
  span {
    font-weight: 500;
  }
</style>
