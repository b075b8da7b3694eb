<script lang="ts">
  import { tell } from "../backend";
  import Button from "../controls/Button.svelte";
  import Empty from "../controls/Empty.svelte";
  import Notice from "../controls/Notice.svelte";
  import Row from "../controls/Row.svelte";
  import Switch from "../controls/Switch.svelte";
  import { Building, Copy } from "../icons";
  import type { GatewayChange, ProfileView } from "../protocol";
  import { copy } from "../session/actions";
  import { standing } from "../session/standing";
  import { agreed } from "../state/question.svelte";
  import { attempt, copyText } from "../state/toast.svelte";
  import GatewayIntro from "./GatewayIntro.svelte";
  import RecentCalls from "./RecentCalls.svelte";
  import ToolKeys from "./ToolKeys.svelte";

  const { profile }: { profile: ProfileView } = $props();
  const url = $derived(profile.gateway_url);

  const set = (change: GatewayChange, done?: string) =>
    attempt(tell({ command: "set_gateway", profile: profile.name, change }), done);

  async function replaceKey() {
    const sure = await agreed({
      title: "Replace the gateway’s key?",
      body: "Every tool that holds the old key stops working until you give it the new one. The tools’ own keys go on working.",
      action: "Replace key",
      danger: true,
    });
    if (sure) await set("new_key", "The gateway has a new key");
  }
</script>

{#if profile.managed.includes("gateway") || profile.managed.includes("server")}
  <Empty
    icon={Building}
    title="The gateway is off, managed by your company"
    detail="Its keys are kept, and work again if the policy changes."
  />
{:else if !profile.gateway}
  <GatewayIntro turnOn={() => set("on")} />
{:else}
  {#if profile.gateway_problem}
    {@const { code, cause, next } = profile.gateway_problem}
    <Notice level="error" title={cause} detail={next}>
      <Button action={() => set("on")}>Try again</Button>
      {#if code === "port_taken"}
        <Button action={() => set("new_port")}>Move to a free port</Button>
      {/if}
    </Notice>
  {:else if profile.state !== "active" && !profile.signs_in_on_demand}
    <Notice
      level="warning"
      title="{standing(profile).label}: calls through the gateway may fail"
      detail="The Session page says what to do."
    />
  {/if}

  {#if profile.gateway_key_exposed && url}
    <Notice
      level="warning"
      title="Another program had the gateway’s port, and clients may have sent it their keys"
      detail="Replace the gateway’s key, and the tools’ keys too."
    >
      <Button action={replaceKey}>Replace the key…</Button>
    </Notice>
  {/if}

  <div class="card divided" data-heir>
    <Row
      title={url ? "The gateway is on" : "The gateway is not listening"}
      hint="Send the key as X-Authorization or a Bearer token, or sign in with it."
    >
      <Switch label="Run the gateway" on set={() => set("off")} />
    </Row>
    {#if url}
      <dl class="divided">
        <div class="line">
          <dt>Address</dt>
          <dd class="line grow">
            <code id="gateway-url" class="grow">{url}</code>
            <Button icon={Copy} label="Copy address" action={() => copyText(url, "Address")}>
              Copy
            </Button>
          </dd>
        </div>
        <div class="line">
          <dt>Key</dt>
          <dd class="line grow">
            <code class="grow soft cut" role="img" aria-label="Hidden">{"•".repeat(22)}</code>
            <Button kind="quiet" action={replaceKey}>Replace…</Button>
            <Button icon={Copy} label="Copy key" action={() => copy(profile, "gateway_key")}>
              Copy
            </Button>
          </dd>
        </div>
        <div class="line">
          <dt>Postman</dt>
          <dd class="line grow">
            <span class="grow soft">An environment with both, to paste into Import</span>
            <Button
              icon={Copy}
              label="Copy Postman environment"
              action={() => copy(profile, "postman")}
            >
              Copy
            </Button>
          </dd>
        </div>
      </dl>
    {/if}
  </div>
  <ToolKeys {profile} />
  {#if url}<RecentCalls {profile} />{/if}
{/if}

<style>
  dl > div {
    padding: 8px 16px;
  }
  dt {
    width: 76px;
    font-weight: 500;
  }
  code {
    font-size: var(--body);
  }
</style>
