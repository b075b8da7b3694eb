<script lang="ts">
  import Button from "../controls/Button.svelte";
  import { ChevronRight, Copy } from "../icons";
  import type { Verdict } from "../protocol";
  import { copyText } from "../state/toast.svelte";
  import { capitalised } from "../words";
  import { pair } from "./entries";

  const { verdict, open = false }: { verdict: Verdict; open?: boolean } = $props();
  const { task, title, held, missing, or_roles, caveats, request } = $derived(verdict);
</script>

<details {open} data-task={task}>
  <summary>
    <ChevronRight />
    <span class="title grow">{capitalised(title)}</span>
    {#if held && caveats.length > 0}<span class="hint">with conditions</span>{/if}
    <span class="answer tag" data-tone={held ? "ok" : "error"}>{held ? "Yes" : "No"}</span>
  </summary>
  <div class="body stack">
    {#if held}
      <p class="soft">Your roles give you what this needs.</p>
    {:else}
      <div>
        <h2 class="hint">Missing</h2>
        <ul>
          {#each missing as right, index (index)}
            <li>{right.description} <code class="soft">{pair(right)}</code></li>
          {/each}
          {#each or_roles as role (role)}
            <li>
              <span class="soft">{missing.length > 0 ? "or the role" : "The role"}</span>
              {role}
            </li>
          {/each}
        </ul>
      </div>
    {/if}
    {#if caveats.length > 0}
      <div>
        <h2 class="hint">Also matters</h2>
        <ul class:points={caveats.length > 1}>
          {#each caveats as caveat, index (index)}<li>{caveat}</li>{/each}
        </ul>
      </div>
    {/if}
    {#if request}
      <div>
        <Button icon={Copy} action={() => copyText(request, "Request")}>
          Copy a request for your administrator
        </Button>
      </div>
    {/if}
  </div>
</details>

<style>
  summary {
    gap: 8px;
    padding: 10px 16px 10px 12px;
    outline-offset: -2px;
  }
  .title {
    font-weight: 500;
  }
  .answer {
    width: 40px;
    text-align: center;
  }
  .body {
    gap: 10px;
    padding: 0 16px 14px 36px;
  }
  h2 {
    font-weight: 500;
  }
  .points {
    padding-left: 16px;
    list-style: disc;
  }
  code {
    margin-left: 4px;
  }
</style>
