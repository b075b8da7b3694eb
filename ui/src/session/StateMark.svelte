<!-- @component A state as a small shape, so that colour is never the only sign. -->
<script lang="ts">
  import type { State } from "../protocol";

  const { state }: { state: State } = $props();

  const MARKS = {
    active: { tone: "ok", path: "M8 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8z" },
    retrying: { tone: "warning", path: "M8 3l5.5 9.5h-11z" },
    signin_needed: {
      tone: "error",
      path: "M6 3h4l3 3v4l-3 3H6l-3-3V6zM7 5v3.5h2V5zM7 9.5V11h2V9.5z",
    },
    paused: { tone: "info", path: "M4 4h3v8H4zM9 4h3v8H9z" },
    signed_out: {
      tone: "info",
      path: "M8 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM8 5.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5z",
    },
  };
</script>

<svg viewBox="0 0 16 16" data-tone={MARKS[state].tone} aria-hidden="true">
  <path fill-rule="evenodd" d={MARKS[state].path} />
</svg>

<style>
  svg {
    flex: none;
    width: 1.25em;
    height: 1.5em;
    fill: var(--mark);
  }
</style>
