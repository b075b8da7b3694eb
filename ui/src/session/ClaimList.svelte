<script lang="ts">
  import { ask } from "../backend";
  import Loaded from "../controls/Loaded.svelte";
  import type { Claim, ProfileView } from "../protocol";
  import { Query } from "../state/query.svelte";
  import { moment } from "../words";

  const { profile }: { profile: ProfileView } = $props();

  const name = $derived(profile.name);
  const claims = new Query(
    () => ask("claims", { command: "claims", profile: name }),
    () => profile.token?.issued_at,
  );

  function asTime({ name, value }: Claim) {
    if (!/^(iat|exp|nbf)$/.test(name) || !/^\d{1,11}$/.test(value)) return "";
    return `(${moment(Date.now(), Number(value) * 1000)})`;
  }
</script>

<Loaded query={claims}>
  {#snippet children(list)}
    {#if list.length > 0}
      <dl id="claims" class="mono">
        {#each list as claim, index (index)}
          <dt class="soft">{claim.name}</dt>
          <dd>{claim.value} <span class="soft">{asTime(claim)}</span></dd>
        {/each}
      </dl>
    {:else}
      <p class="soft">This token is not a JWT, so it has no claims to show.</p>
    {/if}
  {/snippet}
</Loaded>

<style>
  dl,
  p {
    padding: 12px 16px 14px 42px;
    border-top: 1px solid var(--line);
  }
  dl {
    display: grid;
    grid-template-columns: fit-content(60%) minmax(0, 1fr);
    gap: 4px 16px;
  }
  @media (width < 760px) {
    dl {
      grid-template-columns: minmax(0, 1fr);
      gap: 0;
    }
    dd {
      margin-bottom: 6px;
    }
  }
</style>
