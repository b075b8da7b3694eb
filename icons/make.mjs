// Makes every PNG, ICO and ICNS file here from the SVG sources: `node icons/make.mjs`.
// Needs rsvg-convert (Debian: librsvg2-bin).
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

function render(source, size, { margin = 0, options = [] } = {}) {
  const inner = size - 2 * margin;
  return execFileSync("rsvg-convert", [
    ...[`--width=${inner}`, `--height=${inner}`, `--left=${margin}`, `--top=${margin}`],
    ...[`--page-width=${size}`, `--page-height=${size}`, ...options, here(source)],
  ]);
}

// The ring around the keyhole turns to mush below 32 pixels.
const appIcon = (size) => render(size < 32 ? "tray/normal.svg" : "app/icon.svg", size);

function ico(sizes) {
  const images = sizes.map(appIcon);
  const header = Buffer.alloc(6 + 16 * sizes.length);
  header.writeUInt16LE(1, 2);
  header.writeUInt16LE(sizes.length, 4);
  let offset = header.length;
  images.forEach((image, index) => {
    const entry = header.subarray(6 + 16 * index);
    entry.fill(sizes[index] % 256, 0, 2);
    entry.writeUInt16LE(1, 4);
    entry.writeUInt16LE(32, 6);
    entry.writeUInt32LE(image.length, 8);
    entry.writeUInt32LE(offset, 12);
    offset += image.length;
  });
  return Buffer.concat([header, ...images]);
}

function icnsChunk(type, body) {
  const header = Buffer.alloc(8, type);
  header.writeUInt32BE(body.length + 8, 4);
  return Buffer.concat([header, body]);
}

function icns(sizes) {
  // macOS icons leave a margin that other systems' icons do not.
  const chunks = Object.entries(sizes).map(([type, size]) =>
    icnsChunk(type, render("app/icon.svg", size, { margin: Math.round(size * 0.07) })),
  );
  return icnsChunk("icns", Buffer.concat(chunks));
}

for (const size of [32, 64, 128, 256, 512]) {
  writeFileSync(here(`app/${size}x${size}.png`), appIcon(size));
}
// Tauri takes the first entry as the window's icon.
writeFileSync(here("app/icon.ico"), ico([32, 16, 20, 24, 48, 64, 256]));
writeFileSync(here("app/icon.icns"), icns({ ic11: 32, ic12: 64, ic07: 128, ic08: 256, ic09: 512 }));

for (const state of ["normal", "warning", "alert", "muted"]) {
  const source = `tray/${state}.svg`;
  writeFileSync(here(`tray/${state}.png`), render(source, 32));
  const template = { margin: 2, options: [`--stylesheet=${here("tray/template.css")}`] };
  writeFileSync(here(`tray/${state}-template.png`), render(source, 36, template));
}
