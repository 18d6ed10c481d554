// The search field, with its list of matches.

import type { Topic } from "../three/topics.js";
import type { Chrome } from "./chrome.js";

const MAX_MATCHES = 7;

/** People type neither capitals nor accents. */
function loosely(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/\p{Diacritic}/gu, "")
    .toLowerCase();
}

/** The topics that hold every word, those that begin with the query first, and then the shortest. */
export function matching(topics: Topic[], query: string): Topic[] {
  const words = loosely(query).split(/\s+/).filter(Boolean);
  const rank = ({ text }: Topic): number => (loosely(text).startsWith(words.join(" ")) ? 0 : 1);
  const found = topics.filter(({ text }) => words.length > 0 && words.every((word) => loosely(text).includes(word)));
  return found.sort((a, b) => rank(a) - rank(b) || a.text.length - b.text.length);
}

export class Search {
  #matches: Topic[] = [];
  #active = 0;

  constructor(
    readonly chrome: Chrome,
    readonly topics: () => Topic[],
    readonly onPick: (topic: Topic) => void,
    signal: AbortSignal,
  ) {
    const { search, matches } = chrome;
    search.value = "";
    this.#list([]);
    search.addEventListener("input", () => this.#onInput(), { signal });
    search.addEventListener("keydown", (event) => this.#onKey(event), { signal });
    search.addEventListener("blur", () => this.#list([]), { signal });
    // The field must keep the focus, or the list would close before the click.
    matches.addEventListener("mousedown", (event) => event.preventDefault(), { signal });
  }

  #onInput(): void {
    const query = this.chrome.search.value;
    this.#list(matching(this.topics(), query).slice(0, MAX_MATCHES));
    this.chrome.hint(query.trim() && this.#matches.length === 0 ? "No part has that name." : "");
  }

  #onKey(event: KeyboardEvent): void {
    const count = this.#matches.length;
    const topic = this.#matches[this.#active] ?? matching(this.topics(), this.chrome.search.value)[0];
    if (event.key === "Enter" && topic && !event.isComposing) {
      this.#pick(topic);
    } else if ((event.key === "ArrowDown" || event.key === "ArrowUp") && count > 0) {
      this.#activate((this.#active + (event.key === "ArrowDown" ? 1 : count - 1)) % count);
    } else if (event.key === "Escape" && count > 0) {
      this.#list([]);
    } else {
      return;
    }
    event.preventDefault();
  }

  #pick(topic: Topic): void {
    this.chrome.search.value = topic.text;
    this.#list([]);
    // A phone's keyboard would hide the picture.
    if (matchMedia("(pointer: coarse)").matches) {
      this.chrome.view.focus({ preventScroll: true });
    }
    this.onPick(topic);
  }

  #list(topics: Topic[]): void {
    const { search, matches } = this.chrome;
    this.#matches = topics;
    const options = topics.map((topic, index) => {
      const option = Object.assign(document.createElement("li"), { id: `match-${index}`, textContent: topic.text });
      option.setAttribute("role", "option");
      option.addEventListener("click", () => this.#pick(topic));
      return option;
    });
    matches.replaceChildren(...options);
    matches.hidden = topics.length === 0;
    search.setAttribute("aria-expanded", String(!matches.hidden));
    this.#activate(0);
  }

  #activate(active: number): void {
    const { search, matches } = this.chrome;
    this.#active = active;
    for (const [index, option] of [...matches.children].entries()) {
      option.setAttribute("aria-selected", String(index === active));
    }
    search.setAttribute("aria-activedescendant", matches.children[active]?.id ?? "");
  }
}
