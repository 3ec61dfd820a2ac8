// The style sheet's colours and type, for what is drawn on a canvas.

const DARK = matchMedia("(prefers-color-scheme: dark)");

export const FONT = `12px ${getComputedStyle(document.body).fontFamily}`;
export const colourOf = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
export const onThemeChange = (redraw, signal) =>
  DARK.addEventListener("change", redraw, { signal });
