<script lang="ts">
  import Button from "../controls/Button.svelte";
  import Row from "../controls/Row.svelte";
  import { shortcutOf } from "./shortcut";

  const { shortcut, set }: { shortcut: string | null; set: (to: string | null) => unknown } =
    $props();
  let recording = $state(false);

  function record(event: KeyboardEvent) {
    if (!recording || event.key === "Tab") return;
    event.preventDefault();
    event.stopPropagation();
    const pressed = shortcutOf(event, navigator.userAgent.includes("Mac OS"));
    if (pressed) set(pressed);
    if (pressed || event.key === "Escape") recording = false;
  }

  function start({ currentTarget }: { currentTarget: HTMLElement }) {
    // On macOS a click does not focus a button.
    currentTarget.focus();
    recording = true;
  }
</script>

<Row
  title="Global shortcut for Copy token"
  hint={recording
    ? "Hold two modifiers and press a key, such as Ctrl+Alt+K. Esc cancels."
    : "Copies the default profile’s token from any program."}
>
  {#if shortcut}<Button kind="quiet" action={() => set(null)}>Clear</Button>{/if}
  <button
    id="shortcut"
    class="button"
    class:primary={recording}
    aria-live="polite"
    onclick={start}
    onkeydown={record}
    onblur={() => (recording = false)}
  >
    {recording ? "Press the keys…" : (shortcut ?? "Set shortcut")}
  </button>
</Row>
