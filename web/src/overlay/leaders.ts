// The leaders and their dots. All of one kind are one SVG path, which a browser updates far faster than many.

import type { Pixel } from "../layout.js";

const SVG = "http://www.w3.org/2000/svg";
/** The radius of an anchor's dot, and of a named point's, in pixels. */
const DOT = 1.8;
const POINT_DOT = 2.8;
/** From the bottom up. */
const KINDS = ["casing", "leader", "chosen-leader", "anchor", "hollow-anchor"] as const;

/** What ties one label to its part, as it is drawn now. */
export interface Tie {
  /** From the anchor on. A point without a leader has only that, and a label on its part has nothing. */
  line: Pixel[];
  isPoint: boolean;
  /** Whether the point lies deep inside. */
  isHollow: boolean;
  isChosen: boolean;
}

function spelled([x, y]: Pixel): string {
  return `${Math.round(x * 100) / 100} ${Math.round(y * 100) / 100}`;
}

function disc([x, y]: Pixel, radius: number): string {
  const half = `a${radius} ${radius} 0 0 0`;
  return `M${spelled([x - radius, y])}${half} ${2 * radius} 0${half} ${-2 * radius} 0z`;
}

export class Leaders {
  readonly element = document.createElementNS(SVG, "svg");
  readonly #paths = KINDS.map((kind) => {
    const path = this.element.appendChild(document.createElementNS(SVG, "path"));
    path.classList.add(`mixlabel-${kind}`);
    path.part.add(kind);
    return { kind, path };
  });

  constructor() {
    this.element.classList.add("mixlabel-leaders");
    this.element.setAttribute("aria-hidden", "true");
  }

  draw(ties: Tie[]): void {
    const shapes = { casing: "", leader: "", "chosen-leader": "", anchor: "", "hollow-anchor": "" };
    for (const { line, isPoint, isHollow, isChosen } of ties) {
      const [anchor, next] = line;
      const stroke = next ? `M${line.map(spelled).join("L")}` : "";
      shapes.casing += stroke;
      shapes[isChosen ? "chosen-leader" : "leader"] += stroke;
      shapes[isHollow ? "hollow-anchor" : "anchor"] += anchor ? disc(anchor, isPoint ? POINT_DOT : DOT) : "";
    }
    for (const { kind, path } of this.#paths) {
      setAttribute(path, "d", shapes[kind]);
    }
  }
}

/** Setting what is set already would still cost the browser work. */
export function setAttribute(element: Element, name: string, value: string): void {
  if (element.getAttribute(name) !== value) {
    element.setAttribute(name, value);
  }
}
