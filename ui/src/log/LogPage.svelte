<!-- @component Who has used the profile's session, newest first. -->
<script lang="ts">
  import { untrack } from "svelte";
  import { ask } from "../backend";
  import Button from "../controls/Button.svelte";
  import Empty from "../controls/Empty.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import Path from "../controls/Path.svelte";
  import Section from "../controls/Section.svelte";
  import Segments from "../controls/Segments.svelte";
  import Words from "../controls/Words.svelte";
  import { RefreshCw, ScrollText } from "../icons";
  import type { LogKind, ProfileView } from "../protocol";
  import { kept } from "../state/kept.svelte";
  import { Query } from "../state/query.svelte";
  import { count, moment } from "../words";

  const { profile }: { profile: ProfileView } = $props();

  const MOST = 200;
  const FILTERS = [
    { value: "all", label: "Everything" },
    { value: "changes", label: "Changes and refusals" },
  ];
  const KINDS: Record<LogKind, [label: string, tone?: string]> = {
    read: ["Read"],
    unknown: ["Unknown"],
    token: ["Token", "accent"],
    change: ["Change", "warning"],
    secret: ["Secret", "warning"],
    guard: ["Guard", "accent"],
    refused: ["Refused", "error"],
  };

  const chosen = untrack(() => kept(`log ${profile.id}`, () => ({ filter: "all" })));
  const name = $derived(profile.name);
  const log = new Query(
    () => {
      const query = {
        profile: name,
        since: null,
        only_changes: chosen.filter !== "all",
        most: MOST,
      };
      return ask("log", { command: "log", ...query });
    },
    () => `${profile.guard} ${profile.changes_allowed_until}`,
  );
</script>

<Section title="Who used the session">
  {#snippet aside()}
    <Segments
      label="Show"
      options={FILTERS}
      value={chosen.filter}
      choose={(it) => (chosen.filter = it)}
    />
    <Button kind="quiet" icon={RefreshCw} label="Reload" action={() => log.reload()} />
  {/snippet}
  <Loaded query={log}>
    {#snippet children(entries)}
      {#if entries.length > 0}
        <ol id="log" class="divided">
          {#each [...entries].reverse() as entry, index (index)}
            {@const [label, tone] = KINDS[entry.kind]}
            <li>
              <span class="kind"><span class="tag" data-tone={tone}>{label}</span></span>
              <div class="grow">
                <p class="line">
                  <span class="who grow">{entry.who}</span>
                  {#if entry.count > 1}<span class="hint">{count(entry.count, "time")}</span>{/if}
                  <time class="hint">{moment(Date.now(), entry.at)}</time>
                </p>
                {#if entry.path}
                  <p class="call">
                    <span class="mono">{entry.method} <Path path={entry.path} /></span>
                    <span class="hint">→ {entry.status ?? "no answer seen"}</span>
                  </p>
                {/if}
                {#if entry.note}<p class="hint"><Words text={entry.note} /></p>{/if}
              </div>
            </li>
          {/each}
          {#if entries.length === MOST}
            <li class="hint">
              <p>These are the newest {MOST}. <code>roomkey log</code> shows the rest.</p>
            </li>
          {/if}
        </ol>
      {:else}
        <Empty
          icon={ScrollText}
          title="Nothing yet"
          detail="Calls through the gateway and `roomkey api`, tokens that are handed out, and refusals show here for 90 days."
        />
      {/if}
    {/snippet}
  </Loaded>
</Section>

<style>
  li {
    display: flex;
    gap: 10px;
    padding: 8px 16px;
  }
  .kind {
    flex: none;
    width: 66px;
  }
  .who {
    font-weight: 500;
  }
  time,
  .call .hint {
    white-space: nowrap;
  }
</style>
