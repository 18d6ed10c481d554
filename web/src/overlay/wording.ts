// What a label says, as DOM nodes. Users' text becomes text nodes, and is never parsed as HTML.

/** The only tags and entities that markup has. */
const TOKEN = /(<\/?(?:i|b|sub|sup)>|&(?:lt|gt|amp);)/i;
const ENTITIES: Record<string, string | undefined> = { "&lt;": "<", "&gt;": ">", "&amp;": "&" };
/** The most tags that may be open at once. */
const MAX_DEPTH = 16;

export interface Wording {
  text: string;
  note?: string;
  bold?: boolean;
  italic?: boolean;
  textColor?: string;
}

/** A closing tag that closes nothing stays text. */
export function textNodes(text: string, readsMarkup: boolean): DocumentFragment {
  const nodes = document.createDocumentFragment();
  if (!readsMarkup) {
    nodes.append(text);
    return nodes;
  }
  const open: HTMLElement[] = [];
  for (const [index, piece] of text.split(TOKEN).entries()) {
    const innermost = open.at(-1);
    const holder = innermost ?? nodes;
    const token = index % 2 === 1 ? piece.toLowerCase() : "";
    if (innermost && token === `</${innermost.localName}>`) {
      open.pop();
    } else if (/^<\w/.test(token) && open.length < MAX_DEPTH) {
      open.push(holder.appendChild(document.createElement(token.slice(1, -1))));
    } else {
      holder.append(ENTITIES[token] ?? piece);
    }
  }
  return nodes;
}

export function plainText(text: string, readsMarkup: boolean): string {
  return readsMarkup ? textNodes(text, true).textContent : text;
}

/** Equal for wordings that look the same on a label. */
export function wordingKey({ text, bold, italic, textColor }: Wording): string {
  return JSON.stringify([text, bold, italic, textColor]);
}

/** A label with its text in a span, whose width is that of its longest line. */
export function labelElement(tag: "div" | "button", wording: Wording, readsMarkup: boolean): HTMLElement {
  const label = document.createElement(tag);
  label.className = "mixlabel-label";
  label.part.add("label");
  label.dir = "auto";
  const span = label.appendChild(document.createElement("span"));
  span.append(textNodes(wording.text, readsMarkup));
  span.style.fontWeight = wording.bold ? "bold" : "";
  span.style.fontStyle = wording.italic ? "italic" : "";
  span.style.color = wording.textColor ?? "";
  return label;
}
