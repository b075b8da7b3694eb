<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import ManagedTag from "../controls/ManagedTag.svelte";
  import Row from "../controls/Row.svelte";
  import Section from "../controls/Section.svelte";
  import Segments from "../controls/Segments.svelte";
  import Switch from "../controls/Switch.svelte";
  import { setGuard } from "../guard/actions";
  import type { ProfileEdit, ProfileView } from "../protocol";
  import { signOut } from "../session/actions";
  import { endSession } from "../session/ending";
  import { app } from "../state/app.svelte";
  import { agreed } from "../state/question.svelte";
  import { attempt } from "../state/toast.svelte";
  import ConnectionForm from "./ConnectionForm.svelte";
  import TextSetting from "./TextSetting.svelte";

  const { profile }: { profile: ProfileView } = $props();

  const AUTO_SIGN_IN = [
    { value: "safe", label: "When safe" },
    { value: "always", label: "Always" },
    { value: "never", label: "Never" },
  ] as const;
  const AUTO_SIGN_IN_HINTS = {
    safe: "Never ends your browser session in the background.",
    always: "Whenever the session is lost, even if that signs your browser out.",
    never: "Roomkey asks you every time the session is lost.",
  };

  const edit = (edit: ProfileEdit, done?: string) =>
    attempt(tell({ command: "edit_profile", profile: profile.name, edit }), done);
  const rename = (to: string) =>
    attempt(tell({ command: "rename_profile", profile: profile.name, to }), "Profile renamed");
  const makeDefault = () => attempt(tell({ command: "use_profile", profile: profile.name }));

  const stopSharing = () =>
    attempt(
      tell({ command: "stop_sharing", profile: profile.name }),
      "The session is left to your browser",
    );

  async function setProduction(production: boolean) {
    if (!(await edit({ production })) || !production || profile.guard) return;
    const wanted = await agreed({
      title: `Guard ${profile.name} too?`,
      body: "Scripts and tools can then only read, and get no real token, until you allow changes for a time.",
      action: "Turn on the guard",
      declines: "Not now",
    });
    if (wanted) await setGuard(profile, true);
  }

  async function remove() {
    const { name } = profile;
    const sure = await agreed({
      title: `Remove ${name}?`,
      body: "Roomkey signs out, and forgets this profile’s settings and secrets. Your Control Room account stays as it is.",
      action: "Remove profile",
      danger: true,
    });
    if (!sure) return;
    const show = app.showLater();
    const removal = endSession({ command: "remove_profile", profile: name }, `${name} removed`);
    if (await removal) show("session");
  }
</script>

<Section title="General">
  <Row title="Name" hint="Scripts choose it with --profile.">
    <TextSetting
      owner={profile.id}
      id="rename"
      label="Name"
      stored={profile.name}
      verb="Rename"
      save={rename}
    />
  </Row>
  <Row title="Default profile" hint="Used by the command line and the global shortcut.">
    {#if profile.name === app.snapshot?.default_profile}
      <span class="tag" data-tone="accent">Default</span>
    {:else}
      <Button action={makeDefault}>Make default</Button>
    {/if}
  </Row>
  <Row title="Production" hint="Gives the profile its own colour, so you know where you are.">
    <Switch label="Production" on={profile.production} set={setProduction} />
  </Row>
  <Row
    title="Guard"
    hint="Scripts and tools can only read, until you allow changes for a time. It stops mistakes, not a program that sets out to get round it."
  >
    {#if profile.managed.includes("guard")}
      <ManagedTag value="On" />
    {:else}
      <Switch label="Guard" on={profile.guard} set={(on) => setGuard(profile, on)} />
    {/if}
  </Row>
</Section>

<Section title="Signing in">
  <Row title="Account" hint={[profile.user, profile.url].filter(Boolean).join(" on ")}>
    <Button action={() => app.show("account")}>Change…</Button>
    {#if profile.state !== "signed_out"}<Button action={() => signOut(profile)}>
        Sign out
      </Button>{/if}
  </Row>
  {#if profile.method === "browser"}
    <Row
      title="Shared with your browser"
      hint="If you stop, the browser keeps the session and Roomkey is signed out."
    >
      <Button action={stopSharing}>Stop sharing</Button>
    </Row>
  {:else if profile.managed.includes("sharing")}
    <Row title="Sharing your browser’s session"><ManagedTag value="Off" /></Row>
  {/if}
  {#if profile.managed.includes("saved_passwords")}
    <Row title="Saved passwords"><ManagedTag value="Off" /></Row>
  {/if}
  <Row title="Sign in again automatically" hint={AUTO_SIGN_IN_HINTS[profile.auto_sign_in]}>
    <Segments
      label="Sign in again automatically"
      options={AUTO_SIGN_IN}
      value={profile.auto_sign_in}
      choose={(auto_sign_in) => edit({ auto_sign_in })}
    />
  </Row>
  {#if profile.method === "api_key"}
    <Row
      title="API key expires"
      hint="Roomkey reminds you beforehand. It reads the date at sign-in if the server tells it; otherwise see My settings."
    >
      <TextSetting
        owner={profile.id}
        id="key-expiry"
        label="API key expires"
        placeholder="YYYY-MM-DD"
        stored={profile.api_key_expires ?? ""}
        verb="Save"
        save={(day) => edit({ api_key_expires: day }, day ? "Reminder set" : "Reminder removed")}
      />
    </Row>
  {/if}
</Section>

<Section title="Proxy and certificate"><ConnectionForm {profile} /></Section>

<div class="card">
  <Row title="Remove this profile" hint="Signs out, and forgets its settings and secrets.">
    <Button kind="danger" action={remove}>Remove…</Button>
  </Row>
</div>
