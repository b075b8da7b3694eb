<script lang="ts">
  import { untrack } from "svelte";
  import { asFailure, tell } from "../backend";
  import Notice from "../controls/Notice.svelte";
  import type { Failure, ProfileView } from "../protocol";
  import { kept } from "../state/kept.svelte";
  import { toast } from "../state/toast.svelte";
  import { connectionDraft, toConnection } from "./connection";
  import ConnectionFields from "./ConnectionFields.svelte";

  const { profile }: { profile: ProfileView } = $props();

  // As text, so that a snapshot with the same settings does not reset what is being typed.
  const stored = $derived(JSON.stringify(connectionDraft(profile.connection)));
  const find = () =>
    kept(
      `connection ${profile.id}`,
      () => ({ draft: connectionDraft(profile.connection) }),
      stored,
    );
  let form = $state(untrack(find));
  let failure = $state.raw<Failure>();
  const inField = $derived(/^bad_(proxy|ca_file|pin)$/.test(failure?.code ?? ""));

  function reset() {
    form.draft = connectionDraft(profile.connection);
    failure = undefined;
  }

  $effect.pre(() => {
    void stored;
    form = untrack(find);
  });

  async function save(event: SubmitEvent) {
    event.preventDefault();
    try {
      await tell({
        command: "edit_profile",
        profile: profile.name,
        edit: toConnection(form.draft),
      });
      reset();
      toast.show({ title: "Connection saved" });
    } catch (error) {
      failure = asFailure(error);
    }
  }
</script>

<form class="stack" aria-label="Proxy and certificate" onsubmit={save}>
  <ConnectionFields bind:draft={form.draft} {failure} />
  {#if failure && !inField}<Notice level="error" title={failure.cause} detail={failure.next} />{/if}
  {#if JSON.stringify(form.draft) !== stored}
    <div class="line">
      <button class="button primary">Save connection</button>
      <button type="button" class="button" onclick={reset}>Discard</button>
    </div>
  {/if}
</form>

<style>
  form {
    padding: 16px;
  }
</style>
