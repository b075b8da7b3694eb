<script lang="ts">
  import Button from "../controls/Button.svelte";

  const { fingerprint, trust }: { fingerprint: string; trust: (pin: string) => unknown } = $props();
</script>

<div>
  <p class="hint">Check this SHA-256 fingerprint with your administrator:</p>
  <code>{fingerprint}</code>
</div>
<Button action={() => trust(fingerprint)}>Trust this certificate</Button>

<style>
  div {
    width: 100%;
  }
  code {
    display: block;
    /* Two lines of sixteen bytes. */
    max-width: 48.5ch;
    margin-top: 2px;
    word-break: break-all;
  }
</style>
