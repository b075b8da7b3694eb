<!-- @component Shows the stored value: it moves only once the change has been made. -->
<script lang="ts">
  const { label, on, set }: { label: string; on: boolean; set: (on: boolean) => unknown } =
    $props();
</script>

<button type="button" role="switch" aria-label={label} aria-checked={on} onclick={() => set(!on)}>
  <span></span>
</button>

<style>
  button {
    flex: none;
    width: 36px;
    height: 20px;
    padding: 1px;
    border: 1px solid transparent;
    border-radius: 10px;
    background: color-mix(in srgb, var(--soft) 55%, var(--card));
  }
  span {
    display: block;
    width: 16px;
    height: 16px;
    border: 1px solid transparent;
    border-radius: 50%;
    background: #fff;
    transition: margin 0.12s;
  }
  [aria-checked="true"] {
    background: var(--accent-fill);
  }
  [aria-checked="true"] span {
    margin-left: 16px;
  }
</style>
