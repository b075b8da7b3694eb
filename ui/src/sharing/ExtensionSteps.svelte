<!-- @component Leads through installing the browser extension, and shows how far that has got. -->
<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import LevelIcon from "../controls/LevelIcon.svelte";
  import { app } from "../state/app.svelte";
  import { attempt } from "../state/toast.svelte";
  import { followExtension } from "./extension.svelte";

  const info = followExtension();

  async function install() {
    await attempt(tell({ command: "install_extension" }));
    info.reload();
  }
  const copy = (text: string) =>
    attempt(app.request({ request: "copy_text", text }), "The folder’s path is copied");
</script>

<div id="extension-steps" class="hint" aria-live="polite">
  {#if info.value?.connected}
    <p class="line"><LevelIcon level="ok" /> The extension is connected.</p>
  {:else if info.value?.folders}
    {@const { chromium, firefox } = info.value.folders}
    <ol>
      <li>
        Load the extension. In Chrome or Edge, turn on Developer mode on the Extensions page, and
        choose Load unpacked. In Firefox, use about:debugging.
        <div class="line wrap">
          <Button action={() => copy(chromium)}>Copy Chrome’s folder</Button>
          <Button action={() => copy(firefox)}>Copy Firefox’s</Button>
        </div>
      </li>
      <li>Open Control Room, click Roomkey in the toolbar, and choose Allow.</li>
    </ol>
  {:else if info.value}
    <p>
      A small extension lets your browser and Roomkey use one session, so neither is signed out.
    </p>
    <div class="line"><Button action={install}>Set up the extension</Button></div>
  {/if}
</div>

<style>
  ol {
    display: grid;
    gap: 8px;
    padding-left: 18px;
    list-style: decimal;
  }
  div.line {
    margin-top: 8px;
  }
</style>
