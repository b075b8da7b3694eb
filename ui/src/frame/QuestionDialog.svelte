<script lang="ts">
  import { question } from "../state/question.svelte";

  const open = (dialog: HTMLDialogElement) => dialog.showModal();
</script>

{#if question.open}
  {@const { title, body, action, danger, answer } = question.open}
  <dialog
    class="card"
    aria-labelledby="question-title"
    aria-describedby="question-body"
    onclose={(event) => answer(event.currentTarget.returnValue === "yes")}
    {@attach open}
  >
    <h2 id="question-title">{title}</h2>
    <p id="question-body" class="soft">{body}</p>
    <form class="line" method="dialog">
      <button class="button">Cancel</button>
      <button class="button primary" class:danger value="yes">{action}</button>
    </form>
  </dialog>
{/if}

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
  form {
    justify-content: flex-end;
    margin-top: 20px;
  }
</style>
