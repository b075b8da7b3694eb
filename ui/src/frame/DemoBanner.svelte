<script lang="ts">
  import Switch from "../controls/Switch.svelte";
  import { FlaskConical } from "../icons";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";

  const { outage }: { outage: boolean } = $props();
  const setOutage = (on: boolean) => attempt(app.request({ request: "set_demo_outage", on }));
</script>

<aside class="line" aria-label="Demo">
  <FlaskConical />
  <p class="grow cut">
    <strong>Demo.</strong> This Control Room is simulated. Your own profiles are not touched.
  </p>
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
