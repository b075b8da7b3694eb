<script lang="ts">
  import { untrack } from "svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import Words from "../controls/Words.svelte";
  import { X } from "../icons";
  import { app } from "../state/app.svelte";
  import { toast } from "../state/toast.svelte";

  const place = $derived(`${app.profile?.id} ${app.view}`);
  $effect(() => {
    void place;
    untrack(() => toast.message?.lasting && toast.show());
  });
</script>

<div id="toast" role="status">
  {#if toast.message}
    {@const { title, detail, failed } = toast.message}
    <div class="card" class:failed>
      <LevelIcon level={failed ? "error" : "ok"} />
      <p><strong>{title}</strong> <span class="soft"><Words text={detail} /></span></p>
      {#if failed}
        <button class="button quiet" aria-label="Dismiss" onclick={() => toast.show()}>
          <X />
        </button>
      {/if}
    </div>
  {/if}
</div>

<style>
  #toast {
    position: fixed;
    z-index: 3;
    right: 20px;
    bottom: 20px;
    max-width: 440px;
    pointer-events: none;
  }
  .card {
    display: flex;
    gap: 10px;
    padding: 11px 16px 11px 14px;
    border-color: var(--edge);
    box-shadow: var(--float);
  }
  .failed {
    pointer-events: auto;
  }
  strong {
    display: block;
    font-weight: 550;
  }
  button {
    margin: -5px -10px -5px 0;
  }
</style>
