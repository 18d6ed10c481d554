// An id buffer and box sizes, to a layout.

export { Labeler } from "./labeler.js";
export type { GroupSpec, IdFrame, LabelSpec, Surface } from "./labeler.js";
export type { Box, Label, Layout, Pixel, Settings, Size, Unplaced } from "./layout.js";
