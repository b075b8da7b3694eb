<!-- @component A message, with the commands that it has in backticks set as code. -->
<script lang="ts">
  const { text }: { text?: string | null } = $props();
</script>

{#each text?.split("`") ?? [] as part, index (index)}
  {#if index % 2}<code>{part}</code>{:else}{part}{/if}
{/each}
