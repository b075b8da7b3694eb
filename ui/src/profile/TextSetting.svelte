<!-- @component One line of text, with a button that appears once it differs from what is stored. -->
<script lang="ts">
  interface Props {
    id: string;
    label: string;
    stored: string;
    placeholder?: string;
    verb: string;
    save: (value: string) => unknown;
  }

  const { id, label, stored, placeholder, verb, save }: Props = $props();
  const settled = $derived(stored);
  let value = $derived(settled);

  function submit(event: SubmitEvent) {
    event.preventDefault();
    if (value !== stored) save(value.trim());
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
    bind:value
  />
  {#if value !== stored}<button class="button primary">{verb}</button>{/if}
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
