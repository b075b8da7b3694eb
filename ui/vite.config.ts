import { svelte } from "@sveltejs/vite-plugin-svelte";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [svelte()],
  // The left side is how each Lucide icon imports what draws it.
  resolve: { alias: { "../Icon.svelte": "/src/controls/PlainIcon.svelte" } },
  build: {
    target: ["chrome111", "safari16.4"],
    // The content security policy allows no data: addresses.
    assetsInlineLimit: 0,
    modulePreload: false,
    reportCompressedSize: false,
  },
});
