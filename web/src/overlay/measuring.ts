// The boxes that labels can have, as the browser sets them under the page's own CSS.

import type { Size } from "../layout.js";

/** A text wraps if it is wider than this many font sizes, or than this share of the picture. */
const WIDEST = 23;
const WIDEST_SHARE = 0.45;
/** In font sizes: a narrower shape is offered for one line from the first of these widths, and again from the second. */
const WRAP_FROM = [4.5, 10];
/** A narrower shape is offered only if it is at most this share as wide as the one before. */
const GAIN = 0.8;

interface Specimen {
  label: HTMLElement;
  sizes: Size[];
  /** That of the text in the last of those sizes. */
  textWidth: number;
}

export interface Room {
  /** Holds the labels, unseen, while they are measured. */
  holder: HTMLElement;
  pictureWidth: number;
  /** By how much a CSS transform enlarges the holder. */
  scale: number;
  wraps: boolean;
}

/** Sets each text within its limit, and adds that shape if it gains enough. All are set before any is read. */
function addShapes(specimens: Specimen[], limitOf: (specimen: Specimen) => number, scale: number): void {
  for (const specimen of specimens) {
    specimen.label.style.width = `${limitOf(specimen)}px`;
  }
  for (const specimen of specimens) {
    const box = specimen.label.getBoundingClientRect();
    const textWidth = (specimen.label.firstElementChild?.getBoundingClientRect().width ?? 0) / scale;
    const border = box.width / scale - limitOf(specimen);
    if (textWidth <= GAIN * specimen.textWidth) {
      specimen.sizes.push([Math.max(Math.ceil(textWidth + border), 1), Math.max(Math.ceil(box.height / scale), 1)]);
      specimen.textWidth = textWidth;
    }
  }
}

/** For each label its sizes, the preferred one first. */
export function measure(labels: HTMLElement[], { holder, pictureWidth, scale, wraps }: Room): Size[][] {
  const specimens = labels.map((label): Specimen => ({ label, sizes: [], textWidth: Infinity }));
  for (const label of labels) {
    label.style.boxSizing = "content-box";
    holder.append(label);
  }
  const fontSize = labels[0] ? parseFloat(getComputedStyle(labels[0]).fontSize) : 0;
  const widest = wraps ? Math.min(WIDEST * fontSize, WIDEST_SHARE * pictureWidth) : pictureWidth;
  addShapes(specimens, () => widest, scale);
  for (const least of wraps ? WRAP_FROM : []) {
    const wide = specimens.filter(({ textWidth }) => textWidth > least * fontSize);
    addShapes(wide, ({ textWidth }) => GAIN * textWidth, scale);
  }
  for (const label of labels) {
    label.remove();
  }
  return specimens.map(({ sizes }) => sizes);
}
