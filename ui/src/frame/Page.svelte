<!-- @component The right-hand pane: a fixed heading over scrolling content. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { app } from "../state/app.svelte";
  import Conditions from "./Conditions.svelte";
  import { keepFocus } from "./focus";

  interface Props {
    title: string;
    production?: boolean;
    beside?: Snippet;
    below?: Snippet;
    children: Snippet;
  }

  const { title, production, beside, below, children }: Props = $props();
</script>

<main class="grow" {@attach keepFocus}>
  <header class:production class:plain={!below}>
    <div class="line">
      <h1 class="cut">{title}</h1>
      {@render beside?.()}
    </div>
    {@render below?.()}
  </header>
  {#key app.view}
    <!-- svelte-ignore a11y_no_noninteractive_tabindex (the keyboard must be able to scroll it) -->
    <div class="scroller" role="region" aria-label="Page" tabindex="0">
      <div class="content stack">
        <Conditions />
        {@render children()}
      </div>
    </div>
  {/key}
</main>

<style>
  main {
    /* In a very wide window, heading and content keep to one centred column. */
    --column: 880px;
    display: flex;
    flex-direction: column;
  }
  header {
    padding: 16px max(var(--gutter), (100% - var(--column)) / 2) 0;
    border-bottom: 1px solid var(--line);
  }
  .plain {
    padding-bottom: 16px;
  }
  .production {
    --accent: var(--production);
    background: var(--production-wash);
    box-shadow: inset 0 3px var(--production);
  }
  .scroller {
    position: relative;
    flex: 1;
    overflow: hidden scroll;
    outline-offset: -2px;
    scroll-padding-bottom: var(--toast-room);
  }
  .content {
    max-width: calc(var(--column) + 2 * var(--gutter) - 12px);
    margin: 0 auto;
    /* The scroll bar's track makes up the rest of the right margin. */
    padding: 20px calc(var(--gutter) - 12px) max(24px, var(--toast-room, 0px)) var(--gutter);
  }
</style>
