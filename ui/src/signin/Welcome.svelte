<!-- @component The first run: a short introduction beside the sign-in form. -->
<script lang="ts">
  import logo from "../../../icons/app/icon.svg";
  import Conditions from "../frame/Conditions.svelte";
  import { quit } from "../frame/keys";
  import { Gear, Power, RefreshCw, ShieldCheck, Waypoints } from "../icons";
  import { app } from "../state/app.svelte";
  import SignInForm from "./SignInForm.svelte";
</script>

<aside aria-label="About Roomkey">
  <div class="pitch stack">
    <img src={logo} alt="" width="48" height="48" />
    <p class="claim">Sign in once.<br />Always have a live token.</p>
    <ul class="stack soft">
      <li><RefreshCw /> Roomkey keeps your Control Room session alive from the tray.</li>
      <li><ShieldCheck /> It shows what you may do, and why a call gets 403.</li>
      <li><Waypoints /> Scripts and Postman share the one session.</li>
    </ul>
  </div>
  <div class="line">
    <button class="button quiet" onclick={() => app.show("settings")}><Gear /> Settings</button>
    <button class="button quiet" onclick={quit}><Power /> Quit Roomkey</button>
  </div>
</aside>
<main class="grow">
  <div class="form stack">
    <Conditions />
    <h1>Sign in to Control Room</h1>
    <SignInForm />
  </div>
</main>

<style>
  aside {
    display: flex;
    flex: none;
    flex-direction: column;
    width: clamp(250px, 36vw, 380px);
    padding: 16px calc(var(--gutter) - 4px);
    border-right: 1px solid var(--line);
    background: var(--side);
  }
  .pitch {
    margin: auto 8px;
  }
  .claim {
    font-size: clamp(1rem, 2.3vw, 1.5rem);
    font-weight: 600;
    letter-spacing: -0.02em;
    line-height: 1.25;
  }
  ul {
    gap: 12px;
    margin-top: 4px;
  }
  li {
    display: flex;
    gap: 10px;
  }
  li :global(svg) {
    margin-top: 2px;
    color: var(--accent);
  }
  main {
    display: flex;
    overflow-y: auto;
  }
  .form {
    width: 100%;
    max-width: 476px;
    margin: auto;
    padding: 24px var(--gutter);
  }
</style>
