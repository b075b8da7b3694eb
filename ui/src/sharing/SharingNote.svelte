<!-- @component What a profile that shares the browser's session can count on just now. -->
<script lang="ts">
  import Notice from "../controls/Notice.svelte";
  import type { ProfileView } from "../protocol";
  import { followExtension } from "./extension.svelte";

  const { profile }: { profile: ProfileView } = $props();
  const info = followExtension();
  let sharing = $state<string>();

  $effect(() => {
    const now = info.value?.sites.find((site) => site.profile === profile.name)?.sharing;
    // A check lasts a moment, and would make the note flicker.
    if (now !== "checking") sharing = now;
  });
</script>

{#if sharing === "with_page"}
  <Notice
    level="info"
    title="Shared with your browser"
    detail="The page can replace a copied token at any moment. The gateway hides that."
  />
{:else if sharing === "another_user"}
  <Notice
    level="warning"
    title="Your browser is signed in as another user"
    detail="Roomkey leaves that session alone. To take it, choose Change… on the Profile page."
  />
{/if}
