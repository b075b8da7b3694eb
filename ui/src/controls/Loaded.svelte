<!-- @component Shows a query's value, with a placeholder before it and its failure instead of it. -->
<script lang="ts" generics="T">
  import type { Snippet } from "svelte";
  import { CircleAlert, RefreshCw } from "../icons";
  import type { Code } from "../protocol";
  import { app } from "../state/app.svelte";
  import type { Asked } from "../state/query.svelte";
  import Button from "./Button.svelte";
  import Empty from "./Empty.svelte";

  interface Props {
    query: Asked<T>;
    /** Whose session it takes, if not that of the profile in view. */
    profile?: string;
    children: Snippet<[T]>;
  }

  const SIGN_IN: Code[] = ["signed_out", "expired", "displaced", "rejected", "secret_needed"];
  /** A failure that comes at once would look as if nothing had been tried. */
  const LEAST_TRY_MS = 700;

  const { query, profile, children }: Props = $props();
  const tryAgain = () =>
    Promise.all([query.reload(), new Promise((done) => setTimeout(done, LEAST_TRY_MS))]);
</script>

{#if query.value !== undefined}
  {@render children(query.value)}
{:else if query.failure}
  <div role="alert">
    <Empty icon={CircleAlert} title={query.failure.cause} detail={query.failure.next}>
      {#if SIGN_IN.includes(query.failure.code)}
        <Button action={() => app.show("session", profile)}>Sign in…</Button>
      {:else if query.failure.code === "paused"}
        <Button action={() => app.show("session", profile)}>Go to Session</Button>
      {:else if query.failure.code !== "bad_input"}
        <Button icon={RefreshCw} action={tryAgain}>Try again</Button>
      {/if}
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
