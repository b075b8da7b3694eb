<!-- @component One line of text, with a button that appears once it differs from what is stored. -->
<script lang="ts">
  import { kept } from "../state/kept.svelte";

  interface Props {
    /** The id of the profile whose setting it is. */
    owner: string;
    id: string;
    label: string;
    stored: string;
    placeholder?: string;
    verb: string;
    /** Says whether it worked. */
    save: (value: string) => Promise<boolean>;
  }

  const { owner, id, label, stored, placeholder, verb, save }: Props = $props();
  const start = () => ({ text: stored, saving: false });
  const draft = $derived(kept(`${id} ${owner}`, start, stored));

  // What is stored follows a moment after the answer, so a second click must find nothing to send.
  async function submit(event: SubmitEvent) {
    event.preventDefault();
    const sent = draft;
    sent.text = sent.text.trim();
    if (sent.text === stored || sent.saving) return;
    sent.saving = true;
    sent.saving = await save(sent.text);
  }
</script>

<form class="line" onsubmit={submit}>
  <input
    {id}
    class="input"
    aria-label={label}
    autocomplete="off"
    spellcheck="false"
    {placeholder}
    oninput={() => (draft.saving = false)}
    bind:value={draft.text}
  />
  {#if draft.text !== stored}<button class="button primary">{verb}</button>{/if}
</form>

<style>
  form {
    flex: none;
    width: 200px;
  }
  input {
    height: 30px;
  }
</style>
