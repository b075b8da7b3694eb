<script lang="ts">
  import { ChevronRight } from "../icons";
  import type { ProfileView } from "../protocol";
  import ClaimList from "./ClaimList.svelte";

  const { profile }: { profile: ProfileView } = $props();

  let open = $state(false);
  const kept = $derived(
    profile.storage === "keyring" ? "Kept in the keyring" : "Kept in memory only",
  );
</script>

<details class="card" bind:open>
  <summary>
    <ChevronRight />
    <span class="title grow">Token claims</span>
    <span class="hint">{kept}{profile.api ? ` · API ${profile.api}` : ""}</span>
  </summary>
  {#if open}<ClaimList {profile} />{/if}
</details>

<style>
  summary {
    gap: 10px;
    padding: 9px 16px;
    border-radius: 9px;
  }
  .title {
    font-weight: 500;
  }
</style>
