<!-- @component A button that shows it is busy, and ignores clicks, until its action ends. -->
<script lang="ts">
  import type { Component, Snippet } from "svelte";
  import { LoaderCircle } from "../icons";
  import { question } from "../state/question.svelte";

  interface Props {
    action: () => unknown;
    icon?: Component;
    kind?: string;
    label?: string;
    children?: Snippet;
  }

  const { action, icon: Icon, kind, label, children }: Props = $props();
  let busy = $state(false);
  let slow = $state(false);

  async function run() {
    if (busy) return;
    busy = true;
    const timer = setTimeout(() => (slow = true), 200);
    try {
      await action();
    } finally {
      clearTimeout(timer);
      busy = slow = false;
    }
  }
</script>

<button type="button" class={["button", kind]} aria-label={label} aria-busy={busy} onclick={run}>
  {#if slow && !question.open}<LoaderCircle />{:else if Icon}<Icon />{/if}
  {@render children?.()}
</button>
