<script lang="ts">
  import { ask } from "../backend";
  import Button from "../controls/Button.svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import Row from "../controls/Row.svelte";
  import Section from "../controls/Section.svelte";
  import Words from "../controls/Words.svelte";
  import { Copy } from "../icons";
  import type { Finding } from "../protocol";
  import { app } from "../state/app.svelte";
  import { attempt, copyText } from "../state/toast.svelte";

  const { version }: { version: string } = $props();
  let findings = $state.raw<Finding[]>([]);

  async function check() {
    const profile = app.profile?.name ?? null;
    findings = await ask("findings", { command: "doctor", profile, url: null });
  }

  function copyReport() {
    const lines = findings.map(({ check, level, detail, next }) =>
      `${check} (${level}): ${detail} ${next ?? ""}`.trim(),
    );
    return copyText([`Roomkey ${version}`, ...lines].join("\n"), "Report");
  }
</script>

<Section title="Diagnostics">
  <Row
    title="Check this computer{app.profile ? ` and the connection to ${app.profile.name}` : ''}"
    hint="Sends no credentials. The report is safe to paste into a ticket."
  >
    {#if findings.length > 0}<Button icon={Copy} action={copyReport}>Copy report</Button>{/if}
    <Button action={() => attempt(check())}>Run checks</Button>
  </Row>
  {#if findings.length > 0}
    <ul id="findings">
      {#each findings as { check, level, detail, next }, index (index)}
        <li>
          <LevelIcon {level} />
          <span class="check">{check}</span>
          <p class="grow">
            <Words text={detail} /> <span class="soft"><Words text={next} /></span>
          </p>
        </li>
      {/each}
    </ul>
  {/if}
  <Row title="Logs" hint="They hold no tokens, keys or passwords.">
    <Button action={() => attempt(app.request({ request: "open_log_folder" }))}>Open folder</Button>
  </Row>
</Section>

<style>
  ul {
    padding: 8px 16px;
  }
  li {
    display: flex;
    gap: 10px;
    padding: 4px 0;
  }
  .check {
    width: 96px;
    font-weight: 500;
  }
</style>
