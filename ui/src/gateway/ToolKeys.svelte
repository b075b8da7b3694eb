<!-- @component A gateway key for each tool. A new one goes to the clipboard, never to this page. -->
<script lang="ts">
  import { untrack } from "svelte";
  import { asFailure, ask, tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import Field from "../controls/Field.svelte";
  import Loaded from "../controls/Loaded.svelte";
  import Row from "../controls/Row.svelte";
  import Section from "../controls/Section.svelte";
  import Select from "../controls/Select.svelte";
  import type { Failure, KeyInfo, ProfileView } from "../protocol";
  import { kept } from "../state/kept.svelte";
  import { Query } from "../state/query.svelte";
  import { agreed } from "../state/question.svelte";
  import { attempt, toast } from "../state/toast.svelte";
  import { moment } from "../words";

  const { profile }: { profile: ProfileView } = $props();

  const DAY_MS = 24 * 3600_000;
  const LIVES = [
    { value: 1, label: "Expires in a day" },
    { value: 30, label: "Expires in 30 days" },
    { value: 365, label: "Expires in a year" },
    { value: 0, label: "Does not expire" },
  ];

  const owner = $derived(profile.name);
  const keys = new Query(() => ask("keys", { command: "keys", profile: owner }));
  keys.reloadEvery(3000);

  const draft = untrack(() =>
    kept(`key ${profile.id}`, () => ({ name: "", readOnly: true, days: 30 })),
  );
  let adding = false;
  let failure = $state.raw<Failure>();

  async function add(event: SubmitEvent) {
    event.preventDefault();
    // The second half of a double click finds the first at work, or the form already empty.
    if (adding || (draft.name === "" && toast.message?.lasting)) return;
    adding = true;
    const lasts_ms = draft.days ? draft.days * DAY_MS : null;
    const key = { name: draft.name, read_only: draft.readOnly, lasts_ms };
    try {
      await tell({ command: "add_and_copy_key", profile: owner, key });
      const detail = "Paste it into the tool now. It cannot be copied again.";
      toast.show({ title: `The key for ${key.name.trim()} is copied`, detail, lasting: true });
      [draft.name, failure] = ["", undefined];
    } catch (error) {
      failure = asFailure(error);
    }
    adding = false;
    void keys.reload();
  }

  async function remove({ name }: KeyInfo) {
    const sure = await agreed({
      title: `Remove the key of ${name}?`,
      body: "The tool that holds it stops working. No other key is touched.",
      action: "Remove key",
      danger: true,
    });
    if (!sure) return;
    await attempt(tell({ command: "remove_key", profile: owner, name }), "Key removed");
    void keys.reload();
  }

  function describe({ read_only, expires_at: end, last_used_at: used }: KeyInfo): string {
    const now = Date.now();
    return [
      read_only ? "Read-only" : "All your rights",
      end === null ? "does not expire" : `${end > now ? "expires" : "expired"} ${moment(now, end)}`,
      used === null ? "never used" : `last used ${moment(now, used)}`,
    ].join(" · ");
  }
</script>

<Section title="A key for each tool">
  <Loaded query={keys}>
    {#snippet children(list)}
      {#each list as key (key.name)}
        <Row title={key.name} hint={describe(key)}>
          <Button kind="quiet" label="Remove {key.name}" action={() => remove(key)}>Remove…</Button>
        </Row>
      {/each}
    {/snippet}
  </Loaded>
  <form aria-label="Add a key" novalidate onsubmit={add}>
    <Field
      id="key-name"
      label="Name of a new key"
      placeholder="postman"
      hint="The log names the tool by it, and you can remove its key alone."
      {failure}
      bind:value={draft.name}
    />
    <div class="line wrap">
      <label class="tick grow">
        <input type="checkbox" bind:checked={draft.readOnly} /> Read-only
      </label>
      <Select
        label="Expiry"
        options={LIVES}
        value={draft.days}
        choose={(days) => (draft.days = days)}
      />
      <button class="button">Add and copy</button>
    </div>
  </form>
</Section>

<style>
  form {
    display: grid;
    gap: 10px;
    padding: 12px 16px;
  }
  label {
    white-space: nowrap;
  }
</style>
