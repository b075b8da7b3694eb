<!-- @component Offers to sign in at the address a failure names. Shows nothing for other failures. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import type { Failure } from "../protocol";
  import type { Draft } from "./draft";

  interface Props {
    failure: Failure;
    draft: Draft;
    signIn: () => unknown;
  }

  let { failure, draft = $bindable(), signIn }: Props = $props();
  const url = $derived(failure.remedy?.kind === "use_address" ? failure.remedy.url : undefined);

  function accept(address: string) {
    draft.url = address;
    // A pin vouches for one server.
    draft.connection.pin = "";
    return signIn();
  }
</script>

{#if url}<Button action={() => accept(url)}>Sign in at that address</Button>{/if}
