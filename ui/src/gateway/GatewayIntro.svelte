<script lang="ts">
  import Button from "../controls/Button.svelte";
  import { ArrowRight, Server, Terminal, Waypoints } from "../icons";

  const { turnOn }: { turnOn: () => unknown } = $props();
</script>

<section class="card" data-heir>
  <div class="route hint" aria-hidden="true">
    <div><span><Terminal /></span>Your tools</div>
    <ArrowRight />
    <div class="gateway"><span><Waypoints /></span>Gateway</div>
    <ArrowRight />
    <div><span><Server /></span>Control Room</div>
  </div>
  <h2>One address and key that never go stale</h2>
  <p class="soft">
    Point Postman or a script at the gateway, and it forwards each call with the live token. They
    all share one session, so none signs another out.
  </p>
  <Button kind="primary big" action={turnOn}>Turn on the gateway</Button>
  <p class="hint">It listens on this computer only. Your tools never see the real token.</p>
</section>

<style>
  section {
    display: grid;
    justify-items: center;
    gap: 6px;
    padding: 44px 24px 40px;
    text-align: center;
  }
  .route {
    display: flex;
    gap: 4px;
    margin-bottom: 22px;
  }
  .route > :global(svg) {
    margin-top: 14px;
  }
  .route div {
    width: 88px;
  }
  span {
    display: grid;
    place-items: center;
    width: 44px;
    height: 44px;
    margin: 0 auto 6px;
    border-radius: 12px;
    background: var(--sunk);
  }
  span :global(svg.lucide) {
    width: 20px;
    height: 20px;
  }
  .gateway span {
    background: var(--accent-wash);
    color: var(--accent);
  }
  h2 {
    font-size: var(--large);
  }
  .soft {
    max-width: 400px;
    margin-bottom: 14px;
  }
  p.hint {
    margin-top: 6px;
  }
</style>
