<!-- @component Shows a query's value, with a placeholder before it and its failure instead of it. -->
<script lang="ts" generics="T">
  import type { Snippet } from "svelte";
  import { CircleAlert, RefreshCw } from "../icons";
  import type { Query } from "../state/query.svelte";
  import Button from "./Button.svelte";
  import Empty from "./Empty.svelte";

  const { query, children }: { query: Query<T>; children: Snippet<[T]> } = $props();
</script>

{#if query.value !== undefined}
  {@render children(query.value)}
{:else if query.failure}
  <div role="alert">
    <Empty icon={CircleAlert} title={query.failure.cause} detail={query.failure.next}>
      <Button icon={RefreshCw} action={() => query.reload()}>Try again</Button>
    </Empty>
  </div>
{:else}
  <div class="loading stack" role="status" aria-label="Loading">
    <span></span><span></span><span></span>
  </div>
{/if}

<style>
  .loading {
    padding: 20px 16px;
    /* Most answers come at once, and should not be announced by a flash. */
    animation: appear 0.2s 0.15s backwards;
  }
  span {
    width: 62%;
    height: 12px;
    border-radius: 6px;
    background: var(--hover);
  }
  span:nth-child(2) {
    width: 84%;
  }
  span:nth-child(3) {
    width: 45%;
  }
  @keyframes appear {
    from {
      opacity: 0;
    }
  }
</style>
