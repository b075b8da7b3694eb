<!-- @component Leads through installing the browser extension, and shows how far that has got. -->
<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import Notice from "../controls/Notice.svelte";
  import type { MissingLink } from "../protocol";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";
  import { followExtension } from "./extension.svelte";

  const MISSING: Record<MissingLink, [title: string, detail: string]> = {
    installation: ["The extension is not set up yet", "Choose Set up the extension."],
    extension: [
      "No extension has connected",
      "Load it and allow it as above, and keep a Control Room tab open. If you have, its popup says what is in the way.",
    ],
    company_extension: [
      "The extension sees no page of this Control Room",
      "Open it at the address above, in Edge or Chrome. If it is open, ask your administrator.",
    ],
    page: [
      "The extension sees no page of this Control Room",
      "Open it at the address above, click the puzzle icon, then Roomkey, and choose Allow.",
    ],
    sign_in: [
      "Control Room is open, but nobody is signed in",
      "Sign in there, and Roomkey follows.",
    ],
  };

  const info = followExtension();

  async function install() {
    await attempt(tell({ command: "install_extension" }));
    info.reload();
  }
  const copy = (text: string) =>
    attempt(app.request({ request: "copy_text", text }), "The folder’s path is copied");
</script>

<div id="extension-steps" class="stack" aria-live="polite">
  <div class="hint">
    {#if info.value?.connected}
      <p class="line"><LevelIcon level="ok" /> The extension is connected.</p>
    {:else if info.value?.is_managed}
      <p>Your company installs the extension in your browser. Keep a Control Room tab open.</p>
    {:else if info.value?.folders}
      {@const { chromium, firefox } = info.value.folders}
      <ol>
        <li>
          Open <code>edge://extensions</code> or <code>chrome://extensions</code>. Turn on Developer
          mode, which must stay on, and choose Load unpacked. In Firefox, use
          <code>about:debugging</code>.
          <div class="line wrap">
            <Button action={() => copy(chromium)}>Copy the folder</Button>
            <Button action={() => copy(firefox)}>Copy Firefox’s</Button>
          </div>
        </li>
        <li>
          Open Control Room, click the puzzle icon in the toolbar, then Roomkey, and choose Allow.
        </li>
      </ol>
      {#if info.value.unregistered.length > 0}
        <p class="line">
          <LevelIcon level="warning" /> Roomkey is not registered with
          {info.value.unregistered.join(", ")}.
          <Button action={install}>Try again</Button>
        </p>
      {/if}
    {:else if info.value}
      <p>
        A small extension lets your browser and Roomkey use one session, so neither is signed out.
      </p>
      <div class="line"><Button action={install}>Set up the extension</Button></div>
    {/if}
  </div>
  {#if info.value?.missing}
    {@const [title, detail] = MISSING[info.value.missing]}
    <Notice level="info" {title} {detail} />
  {/if}
</div>

<style>
  ol {
    display: grid;
    gap: 8px;
    padding-left: 18px;
    list-style: decimal;
  }
  div.line,
  ol + p {
    margin-top: 8px;
  }
</style>
