<script lang="ts">
  import type { Snippet } from "svelte";

  const { title, aside, children }: { title: string; aside?: Snippet; children: Snippet } =
    $props();
</script>

<section>
  <div class="line wrap">
    <h2>{title}</h2>
    {@render aside?.()}
  </div>
  <div class="card divided">{@render children()}</div>
</section>

<style>
  section {
    min-width: 0;
  }
  h2 {
    margin-right: auto;
  }
  .line {
    margin: 4px 2px 8px;
  }
</style>
