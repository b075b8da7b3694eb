import "@fontsource-variable/inter/wght.css";
import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/controls.css";

import { mount } from "svelte";
import App from "./App.svelte";
import { app } from "./state/app.svelte";

// Mounting once the font has come lays the page out only once.
void Promise.allSettled([document.fonts.load('1em "Inter Variable"')]).then(() => {
  mount(App, { target: document.body });
  // After the first paint, or soon in a window that is covered and gets none.
  setTimeout(() => void app.follow(), 50);
});
