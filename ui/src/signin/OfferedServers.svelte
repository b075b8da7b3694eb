<!-- @component The addresses that the company's policy offers. None is chosen for the user. -->
<script lang="ts">
  import { app } from "../state/app.svelte";
  import { host } from "../words";

  let { url = $bindable() }: { url: string } = $props();
  const servers = $derived(app.policy?.servers ?? []);
</script>

{#if servers.length > 0}
  <p id="offered" class="hint">Or choose one of your company’s:</p>
  <div class="line wrap" role="group" aria-labelledby="offered">
    {#each servers as server, at (at)}
      <button
        type="button"
        class="button"
        title={server}
        aria-pressed={url === server}
        onclick={() => (url = server)}
      >
        <span class="cut">{host(server)}</span>
      </button>
    {/each}
  </div>
{/if}

<style>
  div {
    gap: 6px;
  }
  button {
    max-width: 100%;
  }
  [aria-pressed="true"] {
    background: var(--accent-wash);
    color: var(--accent);
  }
</style>
