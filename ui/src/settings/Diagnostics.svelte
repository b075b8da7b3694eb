<script lang="ts">
  import { tick } from "svelte";
  import { ask } from "../backend";
  import Button from "../controls/Button.svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import Row from "../controls/Row.svelte";
  import Section from "../controls/Section.svelte";
  import Words from "../controls/Words.svelte";
  import { Copy, LoaderCircle } from "../icons";
  import type { Finding } from "../protocol";
  import { app } from "../state/app.svelte";
  import { kept } from "../state/kept.svelte";
  import { attempt, copyText } from "../state/toast.svelte";
  import { clockTime, count } from "../words";

  const { version }: { version: string } = $props();
  const URGENCY = { error: 0, warning: 1, info: 2, ok: 2 };

  const run = kept("diagnostics", () => ({ findings: [] as Finding[], subject: "", busy: false }));
  const findings = $derived([...run.findings].sort((a, b) => URGENCY[a.level] - URGENCY[b.level]));
  const worst = $derived(findings.find(({ level }) => URGENCY[level] < 2)?.level ?? "ok");
  const verdict = $derived.by(() => {
    const amount = findings.filter(({ level }) => level === worst).length;
    if (worst === "error") return `${count(amount, "check")} failed`;
    return worst === "warning"
      ? `No check failed, with ${count(amount, "warning")}`
      : "No check failed";
  });

  async function check() {
    if (run.busy) return;
    const profile = app.profile?.name ?? null;
    [run.findings, run.busy] = [[], true];
    try {
      run.findings = await ask("findings", { command: "doctor", profile, url: null });
      run.subject = `${profile ? `${profile}, ` : ""}at ${clockTime(Date.now())}`;
    } finally {
      run.busy = false;
    }
    await tick();
    document.getElementById("verdict")?.scrollIntoView({ block: "center" });
  }

  function copyReport() {
    const lines = findings.map(({ check, level, detail, next }) =>
      `${check} (${level}): ${detail} ${next ?? ""}`.trim(),
    );
    return copyText([`Roomkey ${version}: ${verdict}`, ...lines].join("\n"), "Report");
  }
</script>

<Section title="Diagnostics">
  <Row
    title="Check this computer{app.profile ? ` and the connection to ${app.profile.name}` : ''}"
    hint="Sends no credentials. The report is safe to paste into a ticket."
  >
    <Button action={() => attempt(check())}>Run checks</Button>
  </Row>
  {#if run.busy}
    <p class="verdict line soft" role="status"><LoaderCircle /> Checking…</p>
  {:else if findings.length > 0}
    <div id="verdict" class="verdict line wrap" role="status">
      <LevelIcon level={worst} />
      <p class="grow"><strong>{verdict}</strong> <span class="hint">{run.subject}</span></p>
      <Button icon={Copy} action={copyReport}>Copy report</Button>
    </div>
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
  .verdict {
    gap: 10px;
    min-height: 50px;
    padding: 10px 16px;
  }
  ul {
    padding: 8px 16px;
  }
  li {
    display: flex;
    gap: 10px;
    padding: 4px 0;
  }
  .check {
    flex: none;
    width: 96px;
    font-weight: 500;
  }
</style>
