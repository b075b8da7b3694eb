<!-- @component What a profile that shares the browser's session can count on just now. -->
<script lang="ts">
  import Button from "../controls/Button.svelte";
  import Notice from "../controls/Notice.svelte";
  import type { ProfileView } from "../protocol";
  import { signOut } from "../session/actions";

  const { profile }: { profile: ProfileView } = $props();
</script>

{#if profile.sharing === "with_page"}
  <Notice
    level="info"
    title="Shared with your browser"
    detail="The page can replace a copied token at any moment. The gateway hides that."
  />
{:else if profile.sharing === "scripts_only"}
  <Notice
    level="warning"
    title="Your browser is not signed in, but scripts still are"
    detail="The session still works, so Roomkey keeps it alive. If you sign in in the browser, Roomkey follows."
  >
    <Button action={() => signOut(profile)}>Sign out scripts too</Button>
  </Notice>
{:else if profile.sharing === "another_user"}
  <Notice
    level="warning"
    title="Your browser is signed in as another user"
    detail="Roomkey leaves that session alone. To take it, choose Change… on the Profile page."
  />
{/if}
