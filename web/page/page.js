// Highlights labels and parts, turns an orbit, follows the index of a set of plates, and hides the names for self-testing.
// Names reach the page only as text content and attribute values, never as markup.
"use strict";
(() => {
  /** A pointer must move this many pixels before a press becomes a drag. */
  const DRAG_THRESHOLD = 4;
  /** The bits of a number in each byte of the ids. The eighth says that more follow. */
  const DIGIT_BITS = 7;
  /** Labels whose text is drawn smaller than this many pixels are listed too. */
  const READABLE_SIZE = 11;
  const HIDDEN_NAME = "Hidden name. Click it or press Enter to see it.";

  /**
   * @template {Element} T
   * @param {ParentNode} parent
   * @param {string} selector
   * @param {new () => T} type
   * @returns {T}
   */
  function find(parent, selector, type) {
    const element = parent.querySelector(selector);
    if (!(element instanceof type)) {
      throw new Error(`the page has no ${selector}`);
    }
    return element;
  }

  const stage = find(document, "#stage", HTMLElement);
  const quiz = find(document, "#quiz", HTMLInputElement);
  const slider = find(document, "#turn", HTMLInputElement);
  const status = find(document, "#status", HTMLElement);
  const list = find(document, "#names", HTMLElement);
  const frames = [stage, ...Array.from(stage.querySelectorAll("template"), (template) => template.content)].map(
    (holder) => find(holder, "svg", SVGSVGElement),
  );

  /**
   * @typedef {object} IdImage
   * @property {Uint16Array} ids Row by row. It is empty for a map or a drawing.
   * @property {number} width
   * @property {number} step The pixels of the figure from one id to the next.
   */

  /**
   * @param {SVGSVGElement} frame
   * @returns {IdImage}
   */
  function decodeIds(frame) {
    const bytes = atob(frame.dataset.ids ?? "");
    const step = Number(frame.dataset.step);
    const width = Math.ceil(frame.viewBox.baseVal.width / step);
    const ids = new Uint16Array(bytes ? width * Math.ceil(frame.viewBox.baseVal.height / step) : 0);
    let position = 0;
    /** @returns {number} */
    function nextNumber() {
      let number = 0;
      for (let shift = 0; ; shift += DIGIT_BITS) {
        const byte = bytes.charCodeAt(position++);
        number |= (byte % (1 << DIGIT_BITS)) << shift;
        if (byte >> DIGIT_BITS === 0) {
          return number;
        }
      }
    }
    for (let filled = 0; position < bytes.length;) {
      const id = nextNumber();
      const length = nextNumber();
      ids.fill(id, filled, filled + length);
      filled += length;
    }
    return { ids, width, step };
  }

  let frameNumber = 0;
  let frame = find(stage, "svg", SVGSVGElement);
  let idImage = decodeIds(frame);
  /** A label is known in every frame by the ids of its parts. The empty key is none. */
  let litKey = "";
  /** @type {Set<string>} The labels whose names were asked for while names are hidden. */
  const told = new Set();
  /** What a screen reader calls the page and each plate. A title may name what is shown. */
  const titles = new Map([stage, ...stage.querySelectorAll("section")].map((holder) => [holder, holder.ariaLabel]));
  /** @type {{x: number, frameNumber: number, isDragging: boolean} | undefined} */
  let press;

  /**
   * @param {Element} holder
   * @returns {SVGGElement[]}
   */
  function labels(holder = frame) {
    return Array.from(holder.querySelectorAll("g.label")).filter((label) => label instanceof SVGGElement);
  }

  /**
   * @param {SVGElement | HTMLElement} element
   * @returns {string}
   */
  function keyOf(element) {
    return element.dataset.parts ?? "";
  }

  /**
   * @param {SVGGElement} label
   * @returns {boolean}
   */
  function isSecret(label) {
    return quiz.checked && !told.has(keyOf(label));
  }

  /**
   * @param {string} key
   * @returns {string} A path that covers the pixels of a label's parts.
   */
  function partPath(key) {
    const wanted = new Set(key.split(" ").map(Number));
    const { ids, width, step } = idImage;
    let path = "";
    for (let start = 0, end = 0; key && start < ids.length; start = end) {
      do {
        end++;
      } while (end % width !== 0 && ids[end] === ids[start]);
      if (wanted.has(ids[start] ?? 0)) {
        const length = (end - start) * step;
        path += `M${(start % width) * step} ${Math.floor(start / width) * step}h${length}v${step}h${-length}z`;
      }
    }
    return path;
  }

  /** @param {string} key */
  function light(key) {
    litKey = key;
    status.textContent = "";
    for (const label of labels()) {
      label.classList.toggle("lit", keyOf(label) === key);
      if (keyOf(label) === key) {
        status.textContent = isSecret(label) ? HIDDEN_NAME : (label.dataset.name ?? "");
      }
    }
    for (const item of list.querySelectorAll("li")) {
      item.classList.toggle("lit", keyOf(item) === key);
    }
    const part = partPath(key);
    const { width, height } = frame.viewBox.baseVal;
    find(frame, ".glow", SVGPathElement).setAttribute("d", part);
    find(frame, ".veil", SVGPathElement).setAttribute("d", part && `M0 0H${width}V${height}H0z${part}`);
  }

  /** Brings the labels and the list into line with the switch. */
  function refresh() {
    stage.classList.toggle("quiz", quiz.checked);
    for (const [holder, title] of titles) {
      holder.ariaLabel = quiz.checked ? (holder.querySelector(":scope > h2")?.textContent ?? "Figure") : title;
    }
    list.replaceChildren();
    for (const label of labels(stage)) {
      const name = label.dataset.name ?? "";
      label.setAttribute("tabindex", "0");
      label.setAttribute("role", "button");
      label.setAttribute("aria-label", isSecret(label) ? "Hidden name" : name);
      label.classList.toggle("told", told.has(keyOf(label)));
      const item = list.appendChild(document.createElement("li"));
      item.dataset.parts = keyOf(label);
      item.textContent = isSecret(label) ? "?" : name;
    }
    light(litKey);
  }

  /** A set of plates has its index in place of the list. */
  function showListIfSmall() {
    const textSize = Number(frame.dataset.fontSize) * (frame.getScreenCTM()?.a ?? 1);
    list.hidden = textSize >= READABLE_SIZE || document.querySelector("#index") !== null;
  }

  /** @param {number} wanted Any whole number: the orbit goes round. */
  function turnTo(wanted) {
    const number = ((wanted % frames.length) + frames.length) % frames.length;
    const next = frames[number];
    if (!next || next === frame) {
      return;
    }
    const hadFocus = frame.contains(document.activeElement);
    frame.replaceWith(next);
    frame = next;
    frameNumber = number;
    slider.value = String(number);
    idImage = decodeIds(frame);
    refresh();
    if (hadFocus) {
      (labels().find((label) => keyOf(label) === litKey) ?? stage).focus({ preventScroll: true });
    }
  }

  /** @param {EventTarget | null} target Something on the plate that is to be the present one. */
  function visit(target) {
    const plate = target instanceof Element && target.closest("section")?.querySelector("svg");
    if (plate && plate !== frame) {
      light("");
      frame = plate;
      idImage = decodeIds(frame);
    }
  }

  /**
   * @param {MouseEvent} event
   * @returns {string} The key of the label under the pointer, or of the part there.
   */
  function keyUnder(event) {
    const label = document.elementFromPoint(event.clientX, event.clientY)?.closest(".label");
    if (label instanceof SVGGElement) {
      return keyOf(label);
    }
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(frame.getScreenCTM()?.inverse());
    const column = Math.floor(point.x / idImage.step);
    const isInside = column >= 0 && column < idImage.width;
    const id = isInside ? idImage.ids[Math.floor(point.y / idImage.step) * idImage.width + column] : 0;
    const keys = labels().map(keyOf);
    return keys.find((key) => key.split(" ").includes(String(id))) ?? "";
  }

  /** @param {string} key */
  function tell(key) {
    if (key && quiz.checked && !told.delete(key)) {
      told.add(key);
    }
    litKey = key;
    refresh();
  }

  /** @param {PointerEvent} event */
  function onMove(event) {
    if (press && event.buttons !== 0 && frames.length > 1) {
      const distance = event.clientX - press.x;
      press.isDragging ||= Math.abs(distance) > DRAG_THRESHOLD;
      if (press.isDragging) {
        stage.setPointerCapture(event.pointerId);
        // A drag across the whole figure is one orbit.
        turnTo(press.frameNumber - Math.round((distance / stage.clientWidth) * frames.length));
        return;
      }
    }
    visit(event.target);
    const key = keyUnder(event);
    if (key !== litKey) {
      light(key);
    }
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const isTurn = event.key === "ArrowLeft" || event.key === "ArrowRight";
    if (isTurn && frames.length > 1 && !event.altKey && !event.metaKey) {
      turnTo(frameNumber + (event.key === "ArrowLeft" ? 1 : -1));
    } else if ((event.key === "Enter" || event.key === " ") && event.target instanceof SVGGElement) {
      tell(keyOf(event.target));
    } else if (event.key === "Escape") {
      light("");
    } else {
      return;
    }
    event.preventDefault();
  }

  stage.addEventListener("pointerdown", (event) => {
    visit(event.target);
    press = { x: event.clientX, frameNumber, isDragging: false };
  });
  stage.addEventListener("pointermove", onMove);
  stage.addEventListener("pointerup", (event) => {
    if (press && !press.isDragging) {
      tell(keyUnder(event));
    }
    press = undefined;
  });
  stage.addEventListener("pointerleave", (event) => {
    // A finger leaves whenever it lifts, and what it tapped must stay lit.
    if (event.pointerType === "mouse") {
      light("");
    }
  });
  stage.addEventListener("focusin", (event) => {
    if (event.target instanceof SVGGElement) {
      visit(event.target);
      light(keyOf(event.target));
    }
  });
  list.addEventListener("click", (event) => {
    if (event.target instanceof HTMLLIElement) {
      tell(keyOf(event.target));
      const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
      frame.scrollIntoView({ block: "nearest", behavior: isStill ? "instant" : "smooth" });
    }
  });
  for (const link of document.querySelectorAll("a")) {
    link.addEventListener("click", () => {
      visit(document.querySelector(link.hash));
      light(keyOf(link));
    });
  }
  document.addEventListener("keydown", (event) => {
    // The slider has its own use for the arrows.
    if (event.target !== slider) {
      onKey(event);
    }
  });
  slider.addEventListener("input", () => turnTo(slider.valueAsNumber));
  quiz.addEventListener("change", () => {
    told.clear();
    refresh();
  });

  if (frames.length > 1) {
    stage.classList.add("orbit");
    stage.tabIndex = 0;
  }
  slider.max = String(frames.length - 1);
  find(document, "#turning", HTMLElement).hidden = frames.length === 1;
  find(document, "#controls", HTMLElement).hidden = false;
  new ResizeObserver(showListIfSmall).observe(stage);
  showListIfSmall();
  refresh();
})();
