<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import Row from "../controls/Row.svelte";
  import Section from "../controls/Section.svelte";
  import Segments from "../controls/Segments.svelte";
  import Select from "../controls/Select.svelte";
  import Switch from "../controls/Switch.svelte";
  import { isMac } from "../frame/keys";
  import type { Settings, Snapshot } from "../protocol";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";
  import { count } from "../words";
  import Diagnostics from "./Diagnostics.svelte";
  import ShortcutRow from "./ShortcutRow.svelte";

  const { snapshot }: { snapshot: Snapshot } = $props();
  const settings = $derived(snapshot.settings);

  const THEMES = [
    { value: "system", label: "System" },
    { value: "light", label: "Light" },
    { value: "dark", label: "Dark" },
  ] as const;
  const KEYS = {
    "Shift+C": "Copy token",
    "1 to 7": "Go to a page",
    F: "Search",
    N: "Add a profile",
    ",": "Settings",
    W: "Close the window",
  };

  // The config file may hold an interval that is not on offer.
  const intervals = $derived(
    [...new Set([30, 60, 300, settings.check_seconds, 0])].map((value) => {
      const every = value % 60 === 0 ? count(value / 60, "minute") : count(value, "second");
      return { value, label: value === 0 ? "Never" : `Every ${every.replace(/^1 /, "")}` };
    }),
  );

  const change = (changes: Partial<Settings>) =>
    attempt(tell({ command: "set_settings", settings: { ...settings, ...changes } }));
  const setAutostart = (on: boolean) => attempt(app.request({ request: "set_autostart", on }));
  const testNotification = () =>
    attempt(app.request({ request: "test_notification" }), "Test notification sent");
</script>

<Section title="General">
  <Row
    title="Start at login"
    hint="Roomkey starts in the tray. Its window opens only if there is none."
  >
    <Switch label="Start at login" on={app.shell?.autostart ?? false} set={setAutostart} />
  </Row>
  <Row title="Notifications" hint="When a refresh fails or recovers, and when your access changes.">
    <Button kind="quiet" action={testNotification}>Send a test</Button>
    <Switch
      label="Notifications"
      on={settings.notifications}
      set={(notifications) => change({ notifications })}
    />
  </Row>
  <ShortcutRow
    shortcut={settings.copy_shortcut}
    set={(copy_shortcut) => change({ copy_shortcut })}
  />
  <Row
    title="Check that sessions still stand"
    hint="Notices when a browser sign-in has ended yours."
  >
    <Select
      label="Check that sessions still stand"
      options={intervals}
      value={settings.check_seconds}
      choose={(check_seconds) => change({ check_seconds })}
    />
  </Row>
  <Row title="Appearance">
    <Segments
      label="Appearance"
      options={THEMES}
      value={settings.theme}
      choose={(theme) => change({ theme })}
    />
  </Row>
</Section>

<Diagnostics version={snapshot.version} />

<Section title="Keyboard">
  <dl>
    {#each Object.entries(KEYS) as [key, does] (key)}
      <div class="line">
        <dt class="grow">{does}</dt>
        <dd><kbd class="tag">{isMac ? "⌘" : "Ctrl"}+{key}</kbd></dd>
      </div>
    {/each}
  </dl>
</Section>

<p class="hint">
  Roomkey {snapshot.version} is independent of Automation Anywhere. Proxy, certificate and automatic sign-in
  are on each profile’s Profile page.
</p>

<style>
  dl {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 8px 40px;
    padding: 14px 16px;
  }
  kbd {
    font-family: inherit;
  }
</style>
