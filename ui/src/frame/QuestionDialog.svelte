<script lang="ts">
  import { question } from "../state/question.svelte";

  let dialog = $state<HTMLDialogElement>();
  $effect(() => dialog?.showModal());
</script>

{#key question.open}{#if question.open}
    {@const { title, body, action, declines, danger, answer } = question.open}
    <dialog
      class="card"
      aria-labelledby="question-title"
      aria-describedby="question-body"
      onclose={(event) => answer(event.currentTarget.returnValue === "yes")}
      bind:this={dialog}
    >
      <h2 id="question-title">{title}</h2>
      <p id="question-body" class="soft">{body}</p>
      <div class="line">
        <button class="button" onclick={() => dialog?.close()}>{declines ?? "Cancel"}</button>
        <button class="button primary" class:danger onclick={() => dialog?.close("yes")}>
          {action}
        </button>
      </div>
    </dialog>
  {/if}{/key}

<style>
  dialog {
    width: 400px;
    margin: auto;
    padding: 20px;
    border-color: var(--edge);
    border-radius: 12px;
    color: inherit;
    box-shadow: var(--float);
  }
  dialog::backdrop {
    background: rgb(10 11 16 / 0.45);
  }
  h2 {
    margin-bottom: 6px;
    font-size: var(--large);
  }
  .line {
    justify-content: flex-end;
    margin-top: 20px;
  }
</style>
