// Live labels for an existing three.js scene.

import { SceneLabels, type LabelPartsOptions, type PartLabels } from "./scene-labels.js";

export type { Annotation } from "./annotations.js";
export type { LabelPartsOptions, PartLabels };

/** Labels each named mesh of a scene. Call `update` on the result after each frame that you draw. */
export function labelParts(options: LabelPartsOptions): PartLabels {
  return new SceneLabels(options, "div");
}
