<!-- @component One setting: what it is on the left, its control on the right. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  const { title, hint, children }: { title: string; hint?: string; children?: Snippet } = $props();
</script>

<div class="row line">
  <div class="grow">
    <p class="title">{title}</p>
    {#if hint}<p class="hint">{hint}</p>{/if}
  </div>
  {@render children?.()}
</div>

<style>
  .row {
    flex-wrap: wrap;
    min-height: 54px;
    padding: 10px 16px;
  }
  .grow {
    /* A wide control goes below, rather than squeeze the words. */
    flex-basis: 170px;
    margin-right: 12px;
  }
  .title {
    font-weight: 500;
  }
</style>
