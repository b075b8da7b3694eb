<!-- @component Offers to pin the certificate a failure names. Shows nothing for other failures. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import type { Failure } from "../protocol";
  import { agreed } from "../state/question.svelte";

  const { failure, trust }: { failure: Failure; trust: (pin: string) => unknown } = $props();

  async function accept(pin: string) {
    const sure =
      failure.code !== "pin_changed" ||
      (await agreed({
        title: "Trust a different certificate?",
        body: "The certificate may have been renewed, or another machine may be posing as your Control Room. Roomkey will send it your token and secret.",
        action: "Trust the new certificate",
        danger: true,
      }));
    if (sure) await trust(pin);
  }
</script>

{#if failure.remedy?.kind === "pin"}
  {@const pin = failure.remedy.fingerprint}
  <div>
    <p class="hint">SHA-256 fingerprint</p>
    <code>{pin}</code>
  </div>
  <Button action={() => accept(pin)}>Trust this certificate</Button>
{/if}

<style>
  div {
    width: 100%;
  }
  code {
    display: block;
    /* Two lines of sixteen bytes. */
    max-width: 48.5ch;
    margin-top: 2px;
    word-break: break-all;
  }
</style>
