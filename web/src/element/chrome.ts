// The element's own DOM and style. No text of a user passes through here.

const STYLE = `
:host {
  display: block;
  height: min(80vh, 44rem);
  container-type: inline-size;
  font: 15px / 1.35 system-ui, sans-serif;
}
:host([hidden]), [hidden] { display: none !important; }
* { box-sizing: border-box; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }

#frame {
  --page: var(--mixlabel-paper, var(--file-paper, #fff));
  --text: var(--mixlabel-ink, var(--file-ink, #1c1e24));
  --accent: var(--mixlabel-accent, #d9480f);
  --rule: color-mix(in srgb, var(--text) 45%, transparent);
  position: relative;
  display: flex;
  flex-direction: column-reverse;
  height: 100%;
  background: var(--page);
  color: var(--text);
}
#view { position: relative; flex: 1; min-height: 0; cursor: grab; outline-offset: -2px; }
canvas { position: absolute; width: 100%; height: 100%; }
.mixlabel { --ink: var(--text); --paper: var(--page); font-size: var(--mixlabel-font-size, 14px); }
.mixlabel-leaders { --ink: var(--file-leader, var(--text)); }
:where(button.mixlabel-label) { margin: 0; border: 0; background: none; font: inherit; }
.mixlabel > .mixlabel-label { pointer-events: auto; cursor: pointer; }
:is([data-veiled], [data-quiz]) .mixlabel-label, .mixlabel-label[data-chosen] { --ink: var(--text); --paper: var(--page); }
.mixlabel-label[data-over] { background: var(--page); }
.mixlabel-label[data-chosen] { background: var(--page); box-shadow: 0 0 0 2px var(--accent); }
.mixlabel-chosen-leader { stroke: var(--accent); stroke-width: 2px; }
[data-quiz] .mixlabel-label {
  padding: 3px 8px;
  border-radius: 1em;
  background: var(--page);
  box-shadow: inset 0 0 0 1px var(--text);
}
[data-quiz] .mixlabel-label[data-chosen] { box-shadow: inset 0 0 0 3px var(--accent); }

#bar { display: flex; align-items: center; gap: 0.25rem 1rem; padding: 0.375rem 0.75rem; border-top: 1px solid color-mix(in srgb, var(--text) 15%, transparent); }
#controls { display: flex; flex: none; align-items: center; gap: 0.5rem; }
#motion { display: flex; align-items: center; gap: 0.5rem; padding: 0.375rem 0.75rem; }
#play { min-width: 5em; }
#clips { max-width: 40%; }
#clips option { background: var(--page); }
#time { flex: 1; min-width: 0; min-height: 2.5rem; accent-color: var(--accent); }
#controls button, #motion button, #clips, #search {
  min-height: 2.5rem;
  padding: 0 0.75rem;
  border: 1px solid var(--rule);
  border-radius: 0.375rem;
  background: none;
  color: inherit;
  font: inherit;
}
#controls button, #motion button { cursor: pointer; white-space: nowrap; }
#controls button[aria-pressed="true"] { border-color: var(--accent); box-shadow: inset 0 0 0 1px var(--accent); }
#controls label { display: flex; align-items: center; gap: 0.25rem; min-height: 2.5rem; cursor: pointer; }
#reveal { width: 1.125rem; height: 1.125rem; accent-color: var(--accent); }
#finder { position: relative; flex: 1; min-width: 0; }
/* A phone zooms in on a field with smaller text. */
#search { width: 14rem; font-size: max(1em, 16px); }
#matches {
  position: absolute;
  bottom: 100%;
  z-index: 1;
  width: max-content;
  min-width: 100%;
  max-width: 90cqw;
  margin: 0 0 0.25rem;
  padding: 0.25rem;
  border: 1px solid var(--rule);
  border-radius: 0.375rem;
  background: var(--page);
  list-style: none;
}
#matches li { padding: 0.5rem; border-radius: 0.25rem; cursor: pointer; overflow-wrap: anywhere; }
#matches li:hover, #matches [aria-selected="true"] { background: color-mix(in srgb, var(--accent) 18%, transparent); }
/* Its height is fixed, so that a note does not move the picture. */
#status { flex: 1; align-content: center; height: 2.7em; min-width: 0; margin: 0; overflow-y: auto; overflow-wrap: anywhere; }
#status :is(sub, sup) { font-size: max(0.75em, 12px); line-height: 0; }
#status .hint { opacity: 0.75; }
#message { position: absolute; inset: 0; display: grid; place-content: center; justify-items: center; gap: 0.5rem; padding: 1rem; text-align: center; overflow-wrap: anywhere; pointer-events: none; }
#message p { margin: 0; }
progress { accent-color: var(--accent); }

@container (max-width: 640px) {
  .mixlabel { font-size: var(--mixlabel-font-size, 12px); }
  #bar { flex-direction: column-reverse; align-items: stretch; }
  #search { width: 100%; }
  #status { flex: none; }
}
@media (forced-colors: active) { #view { forced-color-adjust: none; background: var(--page); } }
@media print { #bar, #motion { display: none; } }
`;

const KEYS =
  "The arrow keys turn it, and with Shift they move it. Plus and minus zoom, and Home goes back to the first view.";

type Attributes = Record<string, string>;

function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

export class Chrome {
  readonly view = make("div", {
    id: "view",
    part: "view",
    tabindex: "0",
    role: "application",
    "aria-roledescription": "3D model",
    "aria-describedby": "keys",
  });
  readonly search = make("input", {
    id: "search",
    type: "search",
    role: "combobox",
    placeholder: "Find a part",
    autocomplete: "off",
    "aria-label": "Find a part",
    "aria-autocomplete": "list",
    "aria-controls": "matches",
    "aria-expanded": "false",
  });
  readonly matches = make("ul", { id: "matches", role: "listbox", "aria-label": "Parts", hidden: "" });
  readonly finder = make("div", { id: "finder" }, this.search, this.matches);
  readonly next = make("button", { id: "next", hidden: "" }, "Next");
  readonly reveal = make("input", { id: "reveal", type: "checkbox", role: "switch" });
  readonly quiz = make("button", { id: "quiz", "aria-pressed": "false" }, "Quiz");
  readonly home = make("button", { id: "home", "aria-label": "Reset the view" }, "Reset");
  readonly play = make("button", { id: "play" }, "Play");
  readonly clips = make("select", { id: "clips", "aria-label": "Animation" });
  readonly time = make("input", { id: "time", type: "range", min: "0", step: "any", "aria-label": "Time" });
  readonly motion = make("div", { id: "motion", part: "motion", hidden: "" }, this.play, this.clips, this.time);
  readonly status = make("p", { id: "status", part: "status", role: "status" });
  readonly #progress = make("progress", { "aria-label": "Loading the model", hidden: "" });
  readonly #alert = make("p", { role: "alert", part: "message" });
  readonly #bar = make(
    "div",
    { id: "bar", part: "bar" },
    make(
      "div",
      { id: "controls" },
      this.finder,
      make("label", {}, this.reveal, "Reveal"),
      this.quiz,
      this.next,
      this.home,
    ),
    this.status,
  );
  /** The controls come first, so that the keyboard reaches them before the many labels. */
  readonly frame = make(
    "div",
    { id: "frame" },
    this.#bar,
    this.motion,
    this.view,
    make("p", { id: "keys", hidden: "" }, KEYS),
    make("div", { id: "message" }, this.#alert, this.#progress),
  );

  constructor(readonly root: ShadowRoot) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    root.adoptedStyleSheets = [sheet];
    root.append(this.frame);
    this.showNothing();
  }

  #show(state: { isReady: boolean; isLoading: boolean; message: string }): void {
    this.#bar.hidden = this.view.hidden = !state.isReady;
    this.motion.hidden ||= !state.isReady;
    this.#progress.hidden = !state.isLoading;
    this.#alert.textContent = state.message;
    this.frame.setAttribute("aria-busy", String(state.isLoading));
  }

  /** With a message, it says why. */
  showNothing(message = ""): void {
    this.#show({ isReady: false, isLoading: false, message });
  }

  /** `share` is left out where the whole is not known. */
  showProgress(share?: number): void {
    this.#show({ isReady: false, isLoading: true, message: "" });
    if (share === undefined) {
      this.#progress.removeAttribute("value");
    } else {
      this.#progress.value = share;
    }
  }

  /** With a message over it, if it cannot be drawn just now. */
  showModel(message = ""): void {
    this.#show({ isReady: true, isLoading: false, message });
  }

  /** Sets the line under the picture. */
  say(...pieces: (Node | string)[]): void {
    this.status.replaceChildren(...pieces);
  }

  hint(text: string): void {
    this.say(make("span", { class: "hint" }, text));
  }
}

export function strong(content: Node | string): HTMLElement {
  return make("strong", {}, content);
}
