<!-- @component Signs in to `profile`, or makes a new one. A failure never clears what was typed. -->
<script lang="ts">
  import { onMount, tick, untrack } from "svelte";
  import { ask } from "../backend";
  import Button from "../controls/Button.svelte";
  import Field from "../controls/Field.svelte";
  import Notice from "../controls/Notice.svelte";
  import Segments from "../controls/Segments.svelte";
  import { ChevronRight, LoaderCircle } from "../icons";
  import ConnectionFields from "../profile/ConnectionFields.svelte";
  import type { Outlook, ProfileView } from "../protocol";
  import ExtensionSteps from "../sharing/ExtensionSteps.svelte";
  import { app } from "../state/app.svelte";
  import { Query } from "../state/query.svelte";
  import { agreed } from "../state/question.svelte";
  import {
    fieldOf,
    followAddress,
    hasPage,
    savedSecret,
    suggestName,
    toSignIn,
    type Way,
  } from "./draft";
  import { Form } from "./form.svelte";
  import ApproveProxy from "./ApproveProxy.svelte";
  import OfferedServers from "./OfferedServers.svelte";
  import SecretField, { SECRET_NAMES } from "./SecretField.svelte";
  import Stakes from "./Stakes.svelte";
  import TrustCertificate from "./TrustCertificate.svelte";
  import UseAddress from "./UseAddress.svelte";

  interface Props {
    profile?: ProfileView;
    /** Where Cancel leads, if the form can be left without signing in. */
    leave?: () => void;
  }

  const { profile, leave }: Props = $props();

  const METHODS = [
    { value: "web", label: "Sign-in page" },
    { value: "api_key", label: "API key" },
    { value: "password", label: "Password" },
    { value: "token", label: "Pasted token" },
    { value: "browser", label: "Browser" },
  ] as const;

  /** The button's words, at rest and at work. */
  const PAGE_WORDS: Partial<Record<Way, [string, string]>> = {
    web: ["Open the sign-in page", "Waiting for the page…"],
    browser: ["Share the browser’s session", "Waiting for the browser…"],
  };

  const ON_WINDOWS = navigator.userAgent.includes("Windows");

  const form = untrack(() => Form.of(profile));
  let draft = $state(form.draft);
  const { failure, busy } = $derived(form);
  let optionsOpen = $state(false);

  const taken = $derived(app.profiles.map(({ name }) => name));
  const adding = $derived(!profile && taken.length > 0);
  const saved = $derived(savedSecret(draft, profile));
  const retriesSaved = $derived(saved === "withheld" && draft.secrets[draft.method] === "");
  const onPage = $derived(hasPage(draft.method));
  const shares = $derived(draft.method === "browser");
  const cannotShare = $derived(shares && app.policy?.sharing === false);
  const words = $derived(PAGE_WORDS[draft.method] ?? ["Sign in", "Signing in…"]);
  const asksUser = $derived(draft.method === "api_key" || draft.method === "password");
  const hidden = $derived([!adding && "name", !asksUser && "user", onPage && "secret"]);
  const field = $derived.by(() => {
    const id = failure && fieldOf(failure.code);
    return id && !hidden.includes(id) ? id : undefined;
  });
  const failureIn = (id: string) => (field === id ? failure : undefined);

  /** There is none while the address or the name cannot be used. */
  async function askOutlook(): Promise<Outlook | undefined> {
    const { url, method } = draft;
    const user = asksUser ? draft.user : "";
    const about = { profile: profile?.name ?? null, url, user, method };
    return ask("outlook", { command: "sign_in_outlook", ...about }).catch(() => undefined);
  }

  // A sign-in that is under way counts as a failure until it has worked.
  const outlook: Query<Outlook | undefined> = new Query(
    async () => (form.underWay > 0 ? untrack(() => outlook.value) : askOutlook()),
    () => app.profiles.map((it) => it.state).join(),
  );

  $effect(() => followAddress(draft, profile));

  onMount(() => {
    const first = !profile ? "url" : onPage ? "sign-in" : "secret";
    document.getElementById(first)?.focus();
    void pointAtFailure();
    return form.show();
  });

  async function signIn(retry = false) {
    if (busy) return;
    draft.remember.password &&= app.policy?.saved_passwords !== false;
    const typed = toSignIn(draft, profile, taken);
    const request = { ...typed, retry_saved: retry || form.hasFailed(typed) };
    if (request.retry_saved && !(await agreedToResend())) return;
    await form.send(request);
    await pointAtFailure();
  }

  async function agreedToResend() {
    const isLast = (await askOutlook())?.is_last_try;
    const stake = isLast
      ? "This is the last try: by default, one more failure disables your account"
      : "By default, three failed sign-ins disable your account";
    return agreed({
      title: `Send the same ${SECRET_NAMES[draft.method]} again?`,
      body: `It did not work last time. ${stake} until an administrator enables it again.`,
      action: "Send it again",
      danger: true,
    });
  }

  async function pointAtFailure() {
    if (!failure) return;
    form.needsCode ||= field === "code";
    optionsOpen ||= field === "proxy" || field === "ca-file" || field === "pin";
    await tick();
    const place = document.getElementById(field ?? "sign-in-failure");
    place?.focus();
    place?.scrollIntoView({ block: "center" });
  }

  function allowHttp() {
    draft.connection.allowHttp = true;
    return signIn();
  }

  function trust(pin: string) {
    draft.connection.pin = pin;
    return signIn();
  }

  async function approve(url: string) {
    [draft.connection.mode, draft.connection.approvedUrl] = ["system", url];
    const remedy = failure?.remedy;
    if (remedy?.kind !== "approve_proxy" || !remedy.needs_password) return signIn();
    [optionsOpen, form.failure] = [true, undefined];
    await tick();
    document.getElementById("proxy-user")?.focus();
  }

  function chooseMethod(method: Way) {
    [draft.method, form.failure] = [method, undefined];
  }

  function cancel() {
    if (busy) return form.cancel();
    form.discard();
    leave?.();
  }

  function submit(event: SubmitEvent) {
    event.preventDefault();
    void signIn();
  }
</script>

<form class="stack" class:card={taken.length > 0} aria-label="Sign in" novalidate onsubmit={submit}>
  <Segments label="Sign in with" options={METHODS} value={draft.method} choose={chooseMethod} />
  <div class="account">
    <Field
      id="url"
      label="Control Room address"
      placeholder="Paste any address from your browser"
      inputmode="url"
      failure={failureIn("url")}
      bind:value={draft.url}
    >
      <OfferedServers bind:url={draft.url} />
      {#if failure?.code === "insecure_address"}
        <div><Button action={allowHttp}>Allow plain http and sign in</Button></div>
      {/if}
    </Field>
    {#if asksUser}
      <Field
        id="user"
        label="User name"
        placeholder="name, or DOMAIN\name"
        failure={failureIn("user")}
        bind:value={draft.user}
      />
    {/if}
  </div>
  {#if cannotShare}
    <Notice
      level="info"
      title="Sharing is off, managed by your company"
      detail="Use the sign-in page or an API key."
    />
  {:else if shares}
    <ExtensionSteps />
  {:else if onPage}
    <p class="hint">
      Control Room’s own page opens in a window. Sign in there as you always do, with single sign-on
      or a one-time code. Roomkey keeps only the token.
    </p>
    {#if ON_WINDOWS}
      <label class="tick">
        <input type="checkbox" bind:checked={draft.windowsAccount} />
        Use my Windows account, for device policies. No other account can then be chosen
      </label>
    {/if}
  {:else}
    <SecretField bind:draft {saved} failure={failureIn("secret")} />
  {/if}
  {#if form.needsCode && !onPage}
    <Field
      id="code"
      label="One-time code"
      inputmode="numeric"
      failure={failureIn("code")}
      bind:value={draft.code}
    />
  {/if}
  {#if adding}
    <Field
      id="name"
      label="Profile name"
      placeholder={suggestName(draft.url, taken)}
      failure={failureIn("name")}
      bind:value={draft.name}
    />
    <label class="tick">
      <input type="checkbox" bind:checked={draft.production} /> This is a production server
    </label>
  {/if}
  <details bind:open={optionsOpen}>
    <summary class="soft"><ChevronRight /> Proxy and certificate</summary>
    <div class="options"><ConnectionFields bind:draft={draft.connection} {failure} /></div>
  </details>

  {#if failure && !field}
    <div id="sign-in-failure" tabindex="-1">
      <Notice
        level={failure.code === "signed_out" ? "info" : "error"}
        title={failure.cause}
        detail={failure.next}
      >
        <TrustCertificate {failure} {trust} />
        <ApproveProxy {failure} {approve} />
        <UseAddress {failure} bind:draft {signIn} />
      </Notice>
    </div>
  {/if}
  <Stakes
    method={draft.method}
    outlook={outlook.value}
    {profile}
    share={() => chooseMethod("browser")}
  />

  <div class="line wrap">
    <button
      id="sign-in"
      class="button primary big grow"
      class:long={onPage}
      aria-busy={busy}
      disabled={cannotShare}
    >
      {#if busy}<LoaderCircle />{/if}
      {words[busy ? 1 : 0]}
    </button>
    {#if busy || leave}<Button kind="big" action={cancel}>Cancel</Button>{/if}
    {#if retriesSaved}
      <Button kind="big" action={() => signIn(true)}>
        Retry the saved {SECRET_NAMES[draft.method]}
      </Button>
    {/if}
  </div>
</form>

<style>
  form {
    gap: 13px;
    container-type: inline-size;
  }
  .card {
    padding: 20px;
  }
  /* The five sign-in methods must fit the narrowest window. */
  form > :global(.segments) {
    flex-wrap: wrap;
  }
  form > :global(.segments label) {
    flex: auto;
    padding-inline: 4px;
  }
  .account {
    display: grid;
    gap: inherit;
  }
  @container (min-width: 520px) {
    .account {
      grid-auto-columns: 3fr 2fr;
      grid-auto-flow: column;
    }
    .primary {
      max-width: 160px;
    }
    .primary.long {
      max-width: 250px;
    }
  }
  summary {
    gap: 4px;
    width: fit-content;
  }
  .options {
    margin: 12px 0 4px;
  }
  .primary {
    flex: 1;
  }
  #sign-in-failure {
    outline: none;
  }
</style>
