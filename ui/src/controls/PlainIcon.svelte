<!-- @component Draws a Lucide icon, always at one size and colour. vite.config.ts puts it in place
of the library's own, whose options slow the window's opening. -->
<script lang="ts">
  const { icon }: { icon: { name: string; node: [string, Record<string, string>][] } } = $props();

  function draw(svg: SVGElement) {
    svg.classList.add(`lucide-${icon.name}`);
    for (const [tag, attributes] of icon.node) {
      const shape = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
      for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    }
  }
</script>

<svg
  class="lucide"
  viewBox="0 0 24 24"
  fill="none"
  stroke="currentColor"
  stroke-linecap="round"
  stroke-linejoin="round"
  aria-hidden="true"
  {@attach draw}
></svg>
