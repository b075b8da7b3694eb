<!-- @component What is wrong with this computer. A dismissed one can still be read in Settings. -->
<script lang="ts" module>
  import { SvelteSet } from "svelte/reactivity";

  const dismissed = new SvelteSet<string>();
</script>

<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import Notice from "../controls/Notice.svelte";
  import type { Code } from "../protocol";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";

  const isGrave = (code: Code) => code === "config" || code === "policy";
  const all = $derived(app.view === "settings");
  const shown = $derived(
    app.snapshot?.conditions.filter(({ cause }) => all || !dismissed.has(cause)) ?? [],
  );
</script>

{#each shown as { code, cause, next, remedy } (code)}
  <Notice
    level={isGrave(code) && remedy?.kind !== "correct_ignored_setting" ? "error" : "warning"}
    title={cause}
    detail={next}
    dismiss={all ? undefined : () => dismissed.add(cause)}
  >
    {#if code === "keyring"}
      <Button action={() => attempt(tell({ command: "retry_keyring" }))}>
        Try the keyring again
      </Button>
    {/if}
  </Notice>
{/each}
