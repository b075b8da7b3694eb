import "@fontsource-variable/inter/wght.css";
import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/controls.css";

import { mount } from "svelte";
import App from "./App.svelte";
import { app } from "./state/app.svelte";

// Mounting once these have come paints the right page, theme and type at the first go.
void Promise.allSettled([app.start(), document.fonts.load('1em "Inter Variable"')]).then(() =>
  mount(App, { target: document.body }),
);
