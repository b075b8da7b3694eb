<script lang="ts" module>
  export const SECRET_NAMES = {
    web: "token",
    browser: "token",
    api_key: "API key",
    password: "password",
    token: "token",
  };
</script>

<script lang="ts">
  import Field from "../controls/Field.svelte";
  import ManagedTag from "../controls/ManagedTag.svelte";
  import { ChevronRight } from "../icons";
  import type { Failure, SavedSecret } from "../protocol";
  import { app } from "../state/app.svelte";
  import { capitalised } from "../words";
  import type { Draft } from "./draft";

  interface Props {
    draft: Draft;
    saved: SavedSecret;
    failure?: Failure;
  }

  let { draft = $bindable(), saved, failure }: Props = $props();
  const name = $derived(SECRET_NAMES[draft.method]);
  const usesSaved = $derived(saved !== "none" && draft.secrets[draft.method] === "");
</script>

<Field
  id="secret"
  label={capitalised(name)}
  placeholder={saved === "usable" ? `Leave empty to use the saved ${name}` : ""}
  secret
  {failure}
  bind:value={draft.secrets[draft.method]}
>
  {#if draft.method === "api_key"}
    <details class="hint">
      <summary><ChevronRight /> Where do I get an API key?</summary>
      <p>
        In Control Room, open <strong>My settings</strong> and choose
        <strong>Generate API-Key</strong>. A new key cancels your old one. If the button is missing,
        ask an administrator for a role with the Generate API-Key permission.
      </p>
    </details>
  {:else if draft.method === "token"}
    <details class="hint">
      <summary><ChevronRight /> Where do I find my browser’s token?</summary>
      <p>
        In a signed-in Control Room tab, open the developer tools and copy <code>authToken</code>
        from local storage. The quotes around it do no harm.
      </p>
    </details>
  {/if}
</Field>
{#if draft.method === "password" && app.policy?.saved_passwords === false}
  <div><ManagedTag value="Not saved" /></div>
{:else if draft.method !== "token"}
  <label class="tick">
    <input type="checkbox" disabled={usesSaved} bind:checked={draft.remember[draft.method]} />
    Remember the {name} in this computer’s keyring
  </label>
{/if}

<style>
  summary {
    gap: 2px;
    width: fit-content;
    margin-left: -3px;
  }
  p {
    margin: 4px 0 0 15px;
  }
</style>
