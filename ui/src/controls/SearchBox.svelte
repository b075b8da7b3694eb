<script lang="ts">
  import { Search } from "../icons";

  let { label, value = $bindable() }: { label: string; value: string } = $props();
</script>

<div class="search grow">
  <Search />
  <input
    id="search"
    class="input"
    type="search"
    aria-label={label}
    placeholder={label}
    autocomplete="off"
    spellcheck="false"
    bind:value
    onkeydown={(event) => {
      if (event.key === "Escape") value = "";
    }}
  />
</div>

<style>
  .search {
    position: relative;
  }
  .search :global(svg) {
    position: absolute;
    top: 9px;
    left: 10px;
    color: var(--soft);
    pointer-events: none;
  }
  input {
    padding-left: 34px;
  }
</style>
