<script lang="ts">
  import { CircleAlert, CircleCheck, Info, TriangleAlert } from "../icons";
  import type { Level } from "../protocol";

  const { level }: { level: Level } = $props();
  const icons = { ok: CircleCheck, info: Info, warning: TriangleAlert, error: CircleAlert };
  const names = { ok: "Fine", info: "Note", warning: "Warning", error: "Problem" };
  const Icon = $derived(icons[level]);
</script>

<span data-tone={level} role="img" aria-label={names[level]}><Icon /></span>

<style>
  span {
    display: flex;
    flex: none;
    align-items: center;
    height: 1.5em;
    color: var(--tone);
  }
</style>
