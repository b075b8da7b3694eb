<script lang="ts">
  import type { TokenTimes } from "../protocol";
  import { clockTime, countdown, exactTime } from "../words";
  import { openPromise, position } from "./timeline";

  const { token, retrying, shared }: { token: TokenTimes; retrying: boolean; shared: boolean } =
    $props();
  const unpromised = $derived(shared ? "Nothing promised" : "No copy in use");

  let now = $state(Date.now());
  $effect(() => {
    void token;
    now = Date.now();
    const timer = setInterval(() => (now = Date.now()), 1000);
    return () => clearInterval(timer);
  });

  const promised = $derived(openPromise(token, now));
  const elapsed = $derived(position(token, now));
  const brief = $derived(token.expires_at - token.issued_at < 240_000);
  const time = (at: number) => (brief ? exactTime(at) : clockTime(at));
</script>

<div class="timeline" data-tone={retrying ? "warning" : "accent"}>
  <div class="track" aria-hidden="true">
    <span class="left" style:left="{elapsed}%"></span>
    {#if promised}
      <span class="promise" style:left="{elapsed}%" style:right="{100 - position(token, promised)}%"
      ></span>
    {/if}
    {#if token.refresh_at !== null}
      <span class="refresh" style:left="{position(token, token.refresh_at)}%"></span>
    {/if}
    <span class="now" style:left="{elapsed}%"></span>
  </div>
  <div class="ends hint">
    <span>Issued {time(token.issued_at)}</span>
    <span>{token.expires_at > now ? "Expires" : "Expired"} {time(token.expires_at)}</span>
  </div>
  <dl>
    <div>
      <dt class="hint"><i class="left"></i> Time left</dt>
      <dd id="time-left">{countdown(token.expires_at - now)}</dd>
    </div>
    <div>
      <dt class="hint"><i class="refresh"></i> Next refresh at</dt>
      <dd id="next-refresh" class:none={token.refresh_at === null}>
        {token.refresh_at === null ? "Not planned" : time(token.refresh_at)}
      </dd>
    </div>
    <div>
      <dt class="hint"><i class="promise"></i> Copies good until</dt>
      <dd id="good-until" class:none={!promised}>{promised ? time(promised) : unpromised}</dd>
    </div>
  </dl>
</div>

<style>
  .track {
    position: relative;
    height: 8px;
    border-radius: 4px;
    background: var(--hover);
    forced-color-adjust: none;
  }
  .track span {
    position: absolute;
    inset: 0;
    border-radius: 4px;
  }
  .left {
    background: color-mix(in srgb, var(--mark) 42%, var(--card));
  }
  .promise {
    background: var(--ok-fill);
  }
  .refresh {
    background: var(--text);
  }
  .track .refresh {
    inset: -4px auto;
    width: 2px;
    margin-left: -1px;
    box-shadow: 0 0 0 2px var(--card);
  }
  .track .now {
    inset: -3px auto;
    width: 14px;
    margin-left: -7px;
    border: 3px solid var(--mark);
    border-radius: 50%;
    background: var(--card);
  }
  .ends {
    display: flex;
    justify-content: space-between;
    margin: 8px 0 14px;
  }
  dl {
    display: grid;
    grid-template-columns: repeat(3, 1fr);
    gap: 8px;
  }
  dt {
    display: flex;
    align-items: center;
    gap: 6px;
    white-space: nowrap;
  }
  i {
    width: 8px;
    height: 8px;
    border-radius: 2px;
  }
  i.refresh {
    width: 2px;
    height: 11px;
  }
  dd {
    font-size: var(--title);
    font-variant-numeric: tabular-nums;
    font-weight: 550;
    letter-spacing: -0.015em;
    line-height: 28px;
  }
  .none {
    color: var(--soft);
    font-size: var(--body);
    font-weight: 400;
  }
</style>
