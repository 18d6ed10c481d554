// What a reader can do with a model: choose, search, reveal, and take a quiz.

import { setAttribute } from "../overlay/leaders.js";
import type { ShownLabel } from "../overlay/shown-label.js";
import { textNodes } from "../overlay/wording.js";
import { idsOf, type Topic, type Topics } from "../three/topics.js";
import { strong, type Chrome } from "./chrome.js";
import { Quiz } from "./quiz.js";
import { matching, Search } from "./search.js";
import { Sight } from "./sight.js";
import type { Stage } from "./stage.js";

/** A pointer must move this many pixels before a press becomes a drag. */
const DRAG_THRESHOLD = 5;
const HINT = "Drag to turn it. Choose a name or a part.";

export class Tour {
  readonly #sight: Sight;
  readonly #topics: Topics;
  readonly #disposal = new AbortController();
  #chosen: Topic | undefined;
  #quiz: Quiz | undefined;
  /** The ids of the parts that are glass because of the switch, and to let what was searched for be seen. */
  #revealed: number[] = [];
  #opened: number[] = [];
  #press: { x: number; y: number; target: EventTarget | null } | undefined;
  /** Whether a label had the focus. It may go with the next layout. */
  #hadFocus = false;

  constructor(
    readonly stage: Stage,
    readonly chrome: Chrome,
    readonly onChoice: (topic: Topic | undefined) => void,
  ) {
    const { signal } = this.#disposal;
    const { view, reveal, quiz, next, home } = chrome;
    this.#topics = stage.labels.survey().topics;
    this.#sight = new Sight(stage);
    new Search(
      chrome,
      () => this.#searchable,
      (topic) => void this.#turnTo(topic),
      signal,
    );
    view.addEventListener("pointerdown", (event) => this.#onPress(event), { signal });
    view.addEventListener("pointermove", (event) => this.#onMove(event), { signal });
    view.addEventListener("pointerup", (event) => this.#onRelease(event), { signal });
    view.addEventListener("click", (event) => this.#onClick(event), { signal });
    view.addEventListener("keydown", (event) => this.#onKey(event), { signal });
    view.addEventListener("focusin", (event) => (this.#hadFocus = event.target !== view), { signal });
    view.addEventListener("focusout", (event) => this.#onBlur(event), { signal });
    reveal.addEventListener("change", () => void this.reveal(reveal.checked), { signal });
    quiz.addEventListener("click", () => this.#setQuiz(this.#quiz ? undefined : new Quiz()), { signal });
    next.addEventListener("click", () => this.#ask(), { signal });
    home.addEventListener("click", () => this.#goHome(), { signal });
    stage.labels.addEventListener("layout", () => this.#markLabels());
    this.#setQuiz(undefined);
    void this.reveal(stage.figure.revealed === true);
  }

  get #searchable(): Topic[] {
    return [...this.#topics.families, ...this.#topics.groups];
  }

  get #shown(): ShownLabel[] {
    return [...this.stage.labels.overlay.shown.values()];
  }

  #nameOf(topic: Topic): HTMLElement {
    return strong(textNodes(topic.wording.text, this.#topics.readsMarkup));
  }

  #paint(): void {
    const glass = this.#topics.survey.parts.filter(({ annotation }) => annotation.glass && !annotation.hidesOthers);
    this.stage.paint(new Set([...idsOf(glass), ...this.#revealed, ...this.#opened]), this.#chosen?.parts ?? []);
  }

  #markLabels(): void {
    const chosen = new Set(this.#chosen?.parts);
    for (const [index, shown] of this.#shown.entries()) {
      const { element, label } = shown;
      const topic = this.#topics.ofLabel(label);
      const isChosen = topic?.parts.every((part) => chosen.has(part)) ?? false;
      element.toggleAttribute("data-chosen", isChosen);
      shown.isChosen = isChosen;
      element.part.toggle("chosen", isChosen);
      setAttribute(element, "aria-pressed", String(isChosen));
      element.ariaLabel = element.textContent === "?" && this.#quiz ? `Hidden name ${index + 1}` : null;
    }
    this.stage.labels.overlay.draw();
    if (this.#hadFocus && !this.chrome.root.activeElement) {
      this.chrome.view.focus({ preventScroll: true });
    }
  }

  #highlight(topic: Topic | undefined): void {
    const hasLabel = this.#shown.some(({ label }) => this.#topics.ofLabel(label) === topic);
    const { labels } = this.stage;
    if (!hasLabel || labels.insisted !== topic) {
      labels.insisted = hasLabel ? undefined : topic;
    }
    if (!topic) {
      this.#opened = [];
    }
    this.#chosen = topic;
    this.#paint();
    this.#markLabels();
  }

  #choose(topic: Topic | undefined): void {
    this.#highlight(topic);
    const note = topic?.wording.note;
    if (topic) {
      this.chrome.say(this.#nameOf(topic), ...(note ? [": ", textNodes(note, this.#topics.readsMarkup)] : []));
    } else {
      this.chrome.hint(HINT);
    }
    this.onChoice(topic);
  }

  /** What a click or a key does with a label or a part. */
  #pick(topic: Topic | undefined): void {
    const quiz = this.#quiz;
    if (!quiz) {
      this.#choose(topic === this.#chosen ? undefined : topic);
    } else if (topic && quiz.question && !quiz.isAnswered) {
      const verdict = quiz.answer(topic)
        ? ["Right, that is "]
        : ["No, you chose ", this.#nameOf(topic), ". Shown now is "];
      this.#highlight(quiz.question);
      this.chrome.say(...verdict, this.#nameOf(quiz.question), `. ${quiz.score}`);
      this.chrome.next.textContent = "Next";
      this.chrome.next.focus({ preventScroll: true });
    }
  }

  #topicOf(target: EventTarget | null): Topic | undefined {
    const shown = this.#shown.find(({ element }) => target instanceof Node && element.contains(target));
    return shown && this.#topics.ofLabel(shown.label);
  }

  #onPress({ clientX: x, clientY: y, target, button, isPrimary }: PointerEvent): void {
    this.#press = isPrimary && button === 0 ? { x, y, target } : undefined;
  }

  #onMove({ clientX, clientY }: PointerEvent): void {
    if (this.#press && Math.hypot(clientX - this.#press.x, clientY - this.#press.y) > DRAG_THRESHOLD) {
      this.#press = undefined;
    }
  }

  /** The controls have captured the pointer, so only the press knows what it was on. */
  #onRelease({ offsetX, offsetY }: PointerEvent): void {
    if (this.#press) {
      this.#pick(this.#topicOf(this.#press.target) ?? this.#topics.ofPart(this.stage.labels.partAt(offsetX, offsetY)));
    }
    this.#press = undefined;
  }

  /** A click without a pointer comes from a key or a screen reader. */
  #onClick({ detail, target }: MouseEvent): void {
    const topic = detail === 0 ? this.#topicOf(target) : undefined;
    if (topic) {
      this.#pick(topic);
    }
  }

  #onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (event.key === "Escape" && this.#chosen && !this.#quiz) {
      this.#choose(undefined);
    } else if (this.stage.rig.press(event)) {
      event.preventDefault();
    }
  }

  /** A label that is removed loses the focus too, and is gone by the time that this looks. */
  #onBlur({ target }: FocusEvent): void {
    queueMicrotask(() => {
      if (target instanceof Node && target.isConnected) {
        this.#hadFocus = false;
      }
    });
  }

  #goHome(): void {
    if (!this.#quiz) {
      this.#choose(undefined);
    }
    this.stage.rig.flyTo(this.stage.rig.homeStance);
  }

  /** Chooses what best matches a text, turns to it, and says whether there is any such thing. */
  async find(text: string): Promise<boolean> {
    const [topic] = matching(this.#searchable, text);
    if (topic) {
      this.#setQuiz(undefined);
      await this.#turnTo(topic);
    }
    return topic !== undefined;
  }

  async #turnTo(topic: Topic): Promise<void> {
    this.#opened = [];
    this.#choose(topic);
    this.stage.labels.insisted = topic;
    const isWanted = (): boolean => this.#chosen === topic && !this.#disposal.signal.aborted;
    const makeGlass = (ids: number[]): void => {
      if (isWanted()) {
        this.#opened.push(...ids);
        this.#paint();
      }
    };
    // Without a context there is nothing to look at, and the part stays chosen.
    const stance = await this.#sight.stanceFor(topic.parts, makeGlass).catch(() => undefined);
    if (stance && isWanted()) {
      this.stage.rig.flyTo(stance);
    }
  }

  async reveal(isOn: boolean): Promise<void> {
    const { chrome, stage } = this;
    chrome.reveal.checked = isOn;
    const stated = idsOf(this.#topics.survey.parts.filter(({ annotation }) => annotation.hidesOthers));
    const isGuessed = isOn && stated.length === 0;
    const hiders = isGuessed
      ? await stage.labels
          .settled()
          .then(() => this.#sight.hiders())
          .catch(() => [])
      : stated;
    if (this.#disposal.signal.aborted) {
      return;
    }
    this.#revealed = chrome.reveal.checked ? hiders : [];
    if (chrome.reveal.checked && hiders.length === 0 && !this.#quiz) {
      chrome.hint("No part is hidden from here.");
    }
    this.#paint();
  }

  #setQuiz(quiz: Quiz | undefined): void {
    const { chrome } = this;
    this.#quiz = quiz;
    chrome.quiz.ariaPressed = String(quiz !== undefined);
    chrome.finder.hidden = quiz !== undefined;
    chrome.next.hidden = !quiz;
    chrome.view.toggleAttribute("data-quiz", quiz !== undefined);
    this.stage.labels.hidesNames = quiz !== undefined;
    this.#choose(undefined);
    this.#ask();
  }

  #ask(): void {
    const quiz = this.#quiz;
    if (!quiz) {
      return;
    }
    quiz.next(this.#shown.flatMap(({ label }) => this.#topics.ofLabel(label) ?? []));
    this.#highlight(undefined);
    this.stage.labels.insisted = quiz.question;
    this.chrome.next.textContent = quiz.question ? "Skip" : "Next";
    if (quiz.question) {
      this.chrome.say("Find: ", this.#nameOf(quiz.question), `. ${quiz.score}`);
    } else {
      this.chrome.say(`That is all in this view. ${quiz.score} Turn the model for more.`);
    }
  }

  dispose(): void {
    this.#disposal.abort();
    this.#sight.dispose();
  }
}
