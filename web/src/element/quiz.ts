// The state of a quiz. It asks for one of the things that have a label in the present view, and each only once.

import type { Topic } from "../three/topics.js";

export class Quiz {
  question: Topic | undefined;
  isAnswered = false;
  right = 0;
  answered = 0;
  readonly #asked = new Set<string>();

  get score(): string {
    return `Score: ${this.right} of ${this.answered}.`;
  }

  /** Goes on to one of `shown`. A question that is skipped counts as missed. */
  next(shown: Topic[]): void {
    if (this.question && !this.isAnswered) {
      this.answered++;
    }
    const left = shown.filter(({ text }) => !this.#asked.has(text));
    this.question = left[Math.floor(Math.random() * left.length)];
    this.isAnswered = false;
    if (this.question) {
      this.#asked.add(this.question.text);
    }
  }

  /** Says whether `picked` is what was asked for, is a piece of it, or is called the same. */
  answer(picked: Topic): boolean {
    const sought = new Set(this.question?.parts);
    const isRight = picked.text === this.question?.text || picked.parts.every((part) => sought.has(part));
    this.isAnswered = true;
    this.answered++;
    this.right += Number(isRight);
    return isRight;
  }
}
