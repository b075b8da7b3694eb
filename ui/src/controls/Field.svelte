<script lang="ts">
  import type { Snippet } from "svelte";
  import type { HTMLInputAttributes } from "svelte/elements";
  import { Eye, EyeOff } from "../icons";
  import type { Failure } from "../protocol";

  interface Props extends HTMLInputAttributes {
    id: string;
    label: string;
    value: string;
    secret?: boolean;
    hint?: string;
    failure?: Failure;
    children?: Snippet;
  }

  let {
    id,
    label,
    value = $bindable(),
    secret,
    hint,
    failure,
    children,
    ...rest
  }: Props = $props();
  let revealed = $state(false);
</script>

<div class="field">
  <label for={id}>{label}</label>
  <div class="box" class:secret>
    <input
      {id}
      class="input"
      type={secret && !revealed ? "password" : "text"}
      autocomplete="off"
      autocapitalize="off"
      spellcheck="false"
      aria-invalid={failure !== undefined}
      aria-describedby={failure || hint ? `${id}-note` : undefined}
      bind:value
      {...rest}
    />
    {#if secret}
      <button
        type="button"
        class="button quiet"
        aria-label="Show what you typed"
        aria-pressed={revealed}
        onclick={() => (revealed = !revealed)}
      >
        {#if revealed}<EyeOff />{:else}<Eye />{/if}
      </button>
    {/if}
  </div>
  {#if failure}
    <p id="{id}-note" class="hint" role="alert"><span>{failure.cause}</span> {failure.next}</p>
  {:else if hint}
    <p id="{id}-note" class="hint">{hint}</p>
  {/if}
  {@render children?.()}
</div>

<style>
  .field {
    display: flex;
    flex-direction: column;
    gap: 5px;
    min-width: 0;
  }
  label {
    font-weight: 500;
  }
  .box {
    position: relative;
  }
  .secret input {
    padding-right: 38px;
  }
  button {
    position: absolute;
    top: 2px;
    right: 2px;
  }
  span {
    color: var(--error);
    font-weight: 500;
  }
</style>
