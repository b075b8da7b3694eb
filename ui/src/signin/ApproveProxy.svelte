<!-- @component Offers to approve the proxy a failure names. Shows nothing for other failures. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import type { Failure } from "../protocol";
  import { agreed } from "../state/question.svelte";

  const { failure, approve }: { failure: Failure; approve: (url: string) => unknown } = $props();
  const url = $derived(failure.remedy?.kind === "approve_proxy" ? failure.remedy.url : undefined);

  async function accept(address: string) {
    const sure = await agreed({
      title: `Is ${address} your company's proxy?`,
      body: "Any network can name a proxy, and a stranger's could learn your password when Roomkey signs in to it.",
      action: "Approve it",
      danger: true,
    });
    if (sure) await approve(address);
  }
</script>

{#if url}<Button action={() => accept(url)}>Approve this proxy…</Button>{/if}
