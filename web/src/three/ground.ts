// Whether text lies on something dark or light, judged from the scene's colours. Lighting is not known.

import {
  Color,
  SRGBColorSpace,
  type Mesh,
  type MeshBasicMaterial,
  type Object3D,
  type Scene,
  type Texture,
  type WebGLRenderer,
} from "three";

import { materialsOf } from "./parts.js";

/** Under this luma, from 0 to 1, text is light. */
const DARK = 0.42;
/** A texture's mean is taken over a copy of this many texels a side, and a mesh's over this many vertices. */
const TEXELS = 8;
const VERTICES = 64;

export type Ground = "dark" | "light";

const textureLumas = new WeakMap<Texture, number | undefined>();

function lumaOf(red: number, green: number, blue: number): number {
  return 0.299 * red + 0.587 * green + 0.114 * blue;
}

function colorLuma(color: Color): number {
  const { r, g, b } = color.getRGB({ r: 0, g: 0, b: 0 }, SRGBColorSpace);
  return lumaOf(r, g, b);
}

function meanLuma(image: unknown): number | undefined {
  const context = new OffscreenCanvas(TEXELS, TEXELS).getContext("2d", { willReadFrequently: true });
  try {
    context?.drawImage(image as CanvasImageSource, 0, 0, TEXELS, TEXELS);
    const bytes = context?.getImageData(0, 0, TEXELS, TEXELS).data ?? [];
    const sums = [0, 1, 2].map((channel) =>
      [...bytes].filter((_, index) => index % 4 === channel).reduce((a, b) => a + b),
    );
    return lumaOf(sums[0] ?? 0, sums[1] ?? 0, sums[2] ?? 0) / (255 * TEXELS ** 2);
  } catch {
    // Compressed textures and those of plain data cannot be drawn.
    return undefined;
  }
}

function textureLuma(texture: Texture): number | undefined {
  if (!textureLumas.has(texture) && texture.image) {
    textureLumas.set(texture, meanLuma(texture.image));
  }
  return textureLumas.get(texture);
}

function vertexLuma({ geometry }: Mesh): number {
  const colors = geometry.attributes.color;
  let sum = 0;
  for (let taken = 0; colors && taken < VERTICES; taken++) {
    sum += colorLuma(new Color().fromBufferAttribute(colors, Math.floor((taken * colors.count) / VERTICES)));
  }
  return colors ? sum / VERTICES : 1;
}

/** `undefined` for a mesh that is see-through, or whose colour cannot be told. */
export function groundOf(mesh: Mesh): Ground | undefined {
  const [material] = materialsOf(mesh);
  const { color, map, vertexColors, transparent, opacity = 1 } = (material ?? {}) as Partial<MeshBasicMaterial>;
  const painted = map ? textureLuma(map) : 1;
  if (!color || painted === undefined || (transparent && opacity < 1)) {
    return undefined;
  }
  return colorLuma(color) * painted * (vertexColors ? vertexLuma(mesh) : 1) < DARK ? "dark" : "light";
}

/** A canvas that is clear counts as light. */
export function hasDarkBackground(renderer: WebGLRenderer, scene: Object3D): boolean {
  const { background } = scene as Partial<Scene>;
  if (!background) {
    return renderer.getClearAlpha() > 0 && colorLuma(renderer.getClearColor(new Color())) < DARK;
  }
  return ("isColor" in background ? colorLuma(background) : (textureLuma(background) ?? 1)) < DARK;
}
