import "@fontsource-variable/inter/wght.css";
import "./styles/tokens.css";
import "./styles/base.css";
import "./styles/controls.css";

import { mount } from "svelte";
import App from "./App.svelte";
import { app } from "./state/app.svelte";

// Mounting after the first snapshot paints the right page and theme at once.
void app.start().then(() => mount(App, { target: document.body }));
