<!-- @component Draws only the rows near the screen, so 50,000 scroll as well as 50. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { rowsInView, type Entry } from "./entries";

  interface Props {
    label: string;
    entries: Entry[];
    trailing?: Snippet<[Entry]>;
  }

  const { label, entries, trailing }: Props = $props();

  const ROW = 48;
  let list: HTMLElement;
  let top = $state(0);
  let windowHeight = $state(innerHeight);
  const { first, end } = $derived(rowsInView(top, windowHeight, ROW, entries.length));

  function measure() {
    top = list.getBoundingClientRect().top;
    windowHeight = innerHeight;
  }

  $effect(() => {
    void entries;
    measure();
    // What stands above the list can grow or fold away without any scrolling.
    const observer = new ResizeObserver(measure);
    observer.observe(list.closest(".content") ?? list);
    return () => observer.disconnect();
  });
</script>

<svelte:window onscrollcapture={measure} onresize={measure} />

<ul
  aria-label={label}
  style:height="{entries.length * ROW}px"
  style:padding-top="{first * ROW}px"
  bind:this={list}
>
  {#each entries.slice(first, end) as entry, offset (first + offset)}
    {@const index = first + offset}
    {@const opensArea = entries[index - 1]?.area !== entry.area}
    <li
      class:parted={opensArea && index > 0}
      style:height="{ROW}px"
      aria-posinset={index + 1}
      aria-setsize={entries.length}
    >
      <span class="area" title={entry.area}>{opensArea ? entry.area : ""}</span>
      <div class="what line grow" class:parted={!opensArea}>
        <div class="grow">
          <p class="cut" title={entry.title}>{entry.title}</p>
          {#if entry.raw}<p class="raw mono soft cut" title={entry.raw}>{entry.raw}</p>{/if}
        </div>
        {#if entry.inferred && !trailing}
          <span
            class="hint"
            title="The meaning is read from the name; the vendor does not state it."
          >
            inferred
          </span>
        {/if}
        {#if entry.resource}
          <span class="resource tag cut" title="Resource {entry.resource}">
            ID {entry.resource}
          </span>
        {/if}
        {@render trailing?.(entry)}
      </div>
    </li>
  {/each}
</ul>

<style>
  ul {
    overflow-anchor: none;
  }
  li {
    display: flex;
    align-items: center;
  }
  .parted {
    box-shadow: 0 -1px var(--line);
  }
  .area {
    flex: none;
    width: max(23%, 104px);
    overflow: hidden;
    overflow-wrap: normal;
    text-overflow: ellipsis;
    padding: 0 8px 0 16px;
    font-weight: 600;
    line-height: 1.25;
  }
  .what {
    height: 100%;
    padding-right: 16px;
  }
  .raw {
    font-size: 0.6875rem;
    line-height: 1.35;
  }
  @media (max-width: 720px) {
    .area {
      padding: 0 4px 0 12px;
      font-size: var(--small);
    }
    .what {
      padding-right: 12px;
    }
  }
  .resource {
    max-width: 30%;
  }
</style>
