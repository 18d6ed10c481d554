// The usual look of labels. `:where` gives the rules no weight, so that any rule of the page wins.

export const OVERLAY_STYLE = `
:where(.mixlabel) {
  --ink: var(--mixlabel-ink, #1c1c22);
  --paper: var(--mixlabel-paper, #fff);
  position: absolute;
  overflow: clip;
  contain: strict;
  pointer-events: none;
  user-select: none;
  -webkit-user-select: none;
  font: 13px / 1.25 system-ui, sans-serif;
}
:where(.mixlabel[data-dark]) {
  --ink: var(--mixlabel-ink, #f2f2f0);
  --paper: var(--mixlabel-paper, #16161a);
}
:where(.mixlabel-specimens) { visibility: hidden; }
:where(.mixlabel-label) {
  position: absolute;
  left: 0;
  top: 0;
  box-sizing: border-box;
  padding: 0 2px;
  border-radius: 3px;
  color: var(--ink);
  text-align: center;
  text-wrap: balance;
  white-space-collapse: preserve-breaks;
  text-shadow: 0 0 2px var(--paper), 0 0 2px var(--paper), 0 0 2px var(--paper), 0 0 3px var(--paper), 0 0 3px var(--paper);
}
:where(.mixlabel-label[data-ground="light"]) { --ink: var(--mixlabel-ink, #1c1c22); --paper: #fff5; }
:where(.mixlabel-label[data-ground="dark"]) { --ink: var(--mixlabel-ink, #fff); --paper: #0007; }
:where(.mixlabel-label[data-align="left"]) { text-align: left; }
:where(.mixlabel-label[data-align="right"]) { text-align: right; }
:where(.mixlabel-label[data-over]) {
  background: color-mix(in srgb, var(--paper) 93%, transparent);
  box-shadow: 0 0 0 0.5px color-mix(in srgb, var(--ink) 55%, transparent);
}
:where(.mixlabel-label) :where(sub, sup) { font-size: max(0.75em, min(1em, 12px)); line-height: 0; }
:where(.mixlabel-leaders) { position: absolute; width: 100%; height: 100%; fill: none; stroke-linejoin: round; }
:where(.mixlabel-casing) { stroke: var(--paper); stroke-opacity: 0.5; stroke-width: 2.5px; }
:where(.mixlabel-leader) { stroke: var(--mixlabel-leader, var(--ink)); stroke-width: 1px; }
:where(.mixlabel-anchor) {
  fill: var(--mixlabel-leader, var(--ink));
  stroke: var(--paper);
  stroke-opacity: 0.8;
  stroke-width: 1.8px;
  paint-order: stroke;
}
:where(.mixlabel-hollow-anchor) {
  fill: var(--paper);
  stroke: var(--mixlabel-leader, var(--ink));
  stroke-width: 1.2px;
}
`;
