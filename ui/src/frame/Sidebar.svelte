<script lang="ts">
  import logo from "../../../icons/app/64x64.png";
  import { Gear, Plus, Power } from "../icons";
  import StateMark from "../session/StateMark.svelte";
  import { standing } from "../session/standing";
  import { app, TABS } from "../state/app.svelte";
  import { quit } from "./keys";

  const onProfile = $derived(app.view !== "add" && app.view !== "settings");
  const tab = $derived(TABS.find(({ view }) => view === app.view)?.view ?? "session");
  const current = (is: boolean) => (is ? "true" : undefined);
</script>

<nav aria-label="Profiles and settings">
  <p class="brand line"><img src={logo} alt="" width="24" height="24" /> Roomkey</p>
  <p class="heading hint">Profiles</p>
  <ul>
    {#each app.profiles as profile (profile.id)}
      {@const isDefault = app.profiles.length > 1 && profile.name === app.snapshot?.default_profile}
      <li>
        <button
          class="profile"
          aria-current={current(onProfile && profile.id === app.profile?.id)}
          onclick={() => app.show(tab, profile.id)}
        >
          <StateMark state={profile.state} />
          <span class="grow">
            <span class="title line wrap">
              <span class="name">{profile.name}</span>
              {#if profile.production}<span class="tag" data-tone="production">Prod</span>{/if}
            </span>
            <span class="state hint cut">
              {standing(profile).label}{isDefault ? " · Default" : ""}
            </span>
          </span>
        </button>
      </li>
    {/each}
    <li>
      <button aria-current={current(app.view === "add")} onclick={() => app.show("add")}>
        <Plus /> Add profile
      </button>
    </li>
  </ul>
  <div class="foot">
    <button aria-current={current(app.view === "settings")} onclick={() => app.show("settings")}>
      <Gear /> Settings
    </button>
    <button onclick={quit}><Power /> Quit Roomkey</button>
  </div>
</nav>

<style>
  nav {
    display: flex;
    flex: none;
    flex-direction: column;
    width: clamp(164px, 25vw, 228px);
    border-right: 1px solid var(--line);
    background: var(--side);
  }
  .brand {
    padding: 17px 16px 18px;
    font-size: var(--large);
    font-weight: 600;
    letter-spacing: -0.01em;
  }
  .heading {
    padding: 0 20px 2px;
    font-weight: 500;
  }
  ul {
    flex: 1;
    overflow-y: auto;
    padding: 3px 10px;
  }
  .foot {
    padding: 10px;
  }
  button {
    display: flex;
    align-items: center;
    gap: 9px;
    width: 100%;
    margin-bottom: 2px;
    padding: 6px 10px;
    border-radius: 8px;
    outline-offset: -1px;
    color: var(--soft);
    font-weight: 500;
  }
  button:hover {
    background: var(--hover);
  }
  button[aria-current] {
    background: var(--chosen);
    color: var(--text);
    box-shadow:
      0 0 0 1px var(--line),
      var(--lift);
  }
  .profile {
    align-items: flex-start;
  }
  .title {
    row-gap: 0;
  }
  .name {
    min-width: 0;
    color: var(--text);
  }
  .state {
    display: block;
    font-weight: 400;
  }
  .tag {
    padding: 0 5px;
    font-size: 0.6875rem;
  }
  @media (forced-colors: active) {
    button[aria-current] {
      border: 1px solid Highlight;
    }
  }
</style>
