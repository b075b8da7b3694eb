// Fills the sign-in window's blank page, which shows until the first real one arrives.

document.documentElement.style.colorScheme = "light dark";
document.body.style.cssText =
  "display: grid; place-content: center; height: 100vh; margin: 0; font: 15px system-ui, sans-serif";
document.body.textContent = "Loading the sign-in page… Press F5 to try again.";
