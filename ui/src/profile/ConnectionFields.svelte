<script lang="ts">
  import Field from "../controls/Field.svelte";
  import Segments from "../controls/Segments.svelte";
  import type { Code, Failure } from "../protocol";
  import type { ConnectionDraft } from "./connection";

  let { draft = $bindable(), failure }: { draft: ConnectionDraft; failure?: Failure } = $props();

  const MODES = [
    { value: "system", label: "System proxy" },
    { value: "none", label: "No proxy" },
    { value: "manual", label: "Manual proxy" },
  ] as const;

  const only = (code: Code) => (failure?.code === code ? failure : undefined);
</script>

<div class="stack">
  <div>
    <Segments label="Proxy" options={MODES} value={draft.mode} choose={(to) => (draft.mode = to)} />
    {#if draft.mode === "system"}
      <p class="limit hint">
        The proxy that your browser uses, scripts included, signed in to as you.
      </p>
    {/if}
  </div>
  {#if draft.mode === "manual"}
    <Field
      id="proxy"
      label="Proxy address"
      placeholder="http://proxy.example.com:8080"
      hint="http:// or socks5://. With no user, Roomkey signs in to it as you."
      failure={only("bad_proxy")}
      bind:value={draft.proxyUrl}
    />
  {:else if draft.mode === "system"}
    <Field
      id="proxy"
      label="Approved proxy"
      placeholder="Only if Roomkey asks for it"
      hint="It may be given NTLM or a password, even when the network named it."
      failure={only("bad_proxy")}
      bind:value={draft.approvedUrl}
    />
  {/if}
  {#if draft.mode === "manual" || (draft.mode === "system" && draft.approvedUrl)}
    <div class="pair">
      <Field
        id="proxy-user"
        label="Proxy user"
        placeholder="Optional"
        bind:value={draft.proxyUser}
      />
      <Field
        id="proxy-password"
        label="Proxy password"
        hint="If left empty, a saved one is kept."
        secret
        bind:value={draft.proxyPassword}
      />
    </div>
  {/if}
  <Field
    id="ca-file"
    label="CA file"
    placeholder="Full path of a PEM or DER file"
    hint="For a company CA that this computer does not trust yet."
    failure={only("bad_ca_file")}
    bind:value={draft.caFile}
  />
  <Field
    id="pin"
    label="Pinned certificate"
    placeholder="SHA-256 fingerprint"
    hint="For a self-signed server. Roomkey stops if the certificate changes."
    failure={only("bad_pin")}
    bind:value={draft.pin}
  />
  <label class="tick">
    <input type="checkbox" bind:checked={draft.allowHttp} />
    Allow plain http, which others on the network can read
  </label>
</div>

<style>
  .stack {
    gap: 13px;
  }
  .limit {
    margin-top: 5px;
  }
  .pair {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 12px;
  }
</style>
