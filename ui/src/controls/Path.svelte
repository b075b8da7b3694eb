<!-- @component A path, or a sentence with one, that goes on to the next line after a slash. -->
<script lang="ts">
  const { path }: { path: string } = $props();
</script>

{#each path.split(/(?<=[/\\])/) as part, index (index)}{part}<wbr />{/each}
