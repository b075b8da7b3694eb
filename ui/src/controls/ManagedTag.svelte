<!-- @component Stands in the place of a control whose value the company's policy decides. -->
<script lang="ts">
  import { Building } from "../icons";

  const { value }: { value: string } = $props();
</script>

<span class="tag managed"><Building /> {value}, managed by your company</span>

<style>
  span {
    display: inline-flex;
    align-items: center;
    gap: 5px;
  }
</style>
