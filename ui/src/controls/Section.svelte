<script lang="ts">
  import type { Snippet } from "svelte";

  const { title, aside, children }: { title: string; aside?: Snippet; children: Snippet } =
    $props();
</script>

<section>
  <div class="line">
    <h2 class="grow">{title}</h2>
    {@render aside?.()}
  </div>
  <div class="card divided">{@render children()}</div>
</section>

<style>
  section {
    min-width: 0;
  }
  .line {
    margin: 4px 2px 8px;
  }
</style>
