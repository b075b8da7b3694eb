<script lang="ts" generics="T extends string | number">
  import type { Choice } from "./choice";

  const { label, options, value, choose }: Choice<T> = $props();
  const name = $props.id();
  let shown = $derived(value);

  async function changed(chosen: T) {
    shown = chosen;
    if ((await choose(chosen)) === false) shown = value;
  }
</script>

<div class="segments" role="radiogroup" aria-label={label}>
  {#each options as option (option.value)}
    <label class:chosen={shown === option.value}>
      <input
        type="radio"
        {name}
        checked={shown === option.value}
        onchange={() => changed(option.value)}
      />
      {option.label}
    </label>
  {/each}
</div>

<style>
  .segments {
    display: flex;
    flex: none;
    padding: 2px;
    border: 1px solid var(--line);
    border-radius: 8px;
    background: var(--side);
  }
  label {
    position: relative;
    flex: 1;
    padding: 3px 11px;
    border-radius: 6px;
    color: var(--soft);
    font-weight: 500;
    text-align: center;
    white-space: nowrap;
  }
  input {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
    border-radius: inherit;
    outline-offset: 0;
    background: none;
    appearance: none;
    cursor: pointer;
  }
  .chosen {
    background: var(--chosen);
    color: var(--text);
    box-shadow:
      0 0 0 1px var(--line),
      var(--lift);
  }
  @media (forced-colors: active) {
    .chosen {
      outline: 1px solid Highlight;
    }
  }
</style>
