<script lang="ts" generics="T extends string | number">
  import { ChevronDown } from "../icons";
  import type { Choice } from "./choice";

  const { label, options, value, choose }: Choice<T> = $props();
  let shown = $derived(value);

  async function changed(chosen: T) {
    shown = chosen;
    if ((await choose(chosen)) === false) shown = value;
  }
</script>

<div class="select">
  <select class="input" aria-label={label} bind:value={() => shown, changed}>
    {#each options as option (option.value)}
      <option value={option.value}>{option.label}</option>
    {/each}
  </select>
  <ChevronDown />
</div>

<style>
  .select {
    position: relative;
    flex: none;
    max-width: 260px;
  }
  select {
    height: 30px;
    padding-right: 32px;
    text-overflow: ellipsis;
  }
  .select :global(svg) {
    position: absolute;
    top: 7px;
    right: 8px;
    color: var(--soft);
    pointer-events: none;
  }
</style>
