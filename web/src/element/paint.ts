// The material of the element's picture. It is lit as mixlabel's still figures are, in `shaders/raster.wgsl`.
//
// Besides its colour it writes what outlines are found from: the part's id, a code that adds up over see-through
// parts, and a value that jumps at creases.

import {
  MeshLambertMaterial,
  Sphere,
  type GeometryGroup,
  type Material,
  type Mesh,
  type MeshStandardMaterial,
} from "three";

import type { Part } from "../three/parts.js";
import { extend, GLASS_SHARE, type Additions, type Finish } from "../three/shaders.js";
import { boundsOf } from "../three/view.js";

/** The opacity of glass at its rim. */
const GLASS = 0.72;
/** A surface that lets all light through keeps this share of its opacity. */
const CLEAR = 0.3;

/** While a part is chosen, the others fade. That alone would not single out one that is pale, so it is also tinted. */
const EMPHASES = {
  plain: { strength: 1, tint: 0 },
  chosen: { strength: 1, tint: 0.25 },
  veiled: { strength: 0.4, tint: 0 },
};
export type Emphasis = keyof typeof EMPHASES;

const ADDITIONS: Additions = {
  forFragment: `
    layout(location = 1) out vec4 outlineCodes;
    uniform int partId;
    uniform bool isGlass;
    uniform float strength;
    uniform float tint;`,
  fragment: `
    const vec3 KEY = vec3(-0.42, 0.57, 0.706);
    const vec3 HALFWAY = vec3(-0.227, 0.309, 0.924);
    // Both sides are lit, since real files have open shells and mixed windings.
    vec3 facing = dot(normal, towardsEye()) < 0.0 ? -normal : normal;
    float light = 0.5 + 0.38 * max(dot(facing, KEY), 0.0) + 0.19 * max(facing.z, 0.0);
    float highlight = 0.13 * pow(max(dot(facing, HALFWAY), 1e-3), 32.0);
    vec3 paint = sRGBTransferOETF(vec4(diffuseColor.rgb + totalEmissiveRadiance, 1.0)).rgb;
    const vec3 ACCENT = vec3(0.91, 0.35, 0.05);
    paint = mix(paint, ACCENT, tint);
    float alpha = strength;
    #ifndef OPAQUE
      alpha *= diffuseColor.a * (isGlass ? ${GLASS_SHARE} : 1.0);
      paint = mix(paint, ACCENT, 2.0 * tint);
      alpha = max(alpha, tint);
    #endif
    gl_FragColor = vec4(min(paint * light + highlight, 1.0) * alpha, alpha);
    #ifdef OPAQUE
      float slope = 0.5 + 0.5 * dot(facing, vec3(0.64, 0.48, -0.6));
      outlineCodes = vec4(vec2(partId & 255, partId >> 8) / 255.0, 0.0, slope);
    #else
      outlineCodes = vec4(0.0, 0.0, float(partId == 0 ? 0 : 1 + partId % 31) / 255.0, 0.0);
    #endif`,
};

/** Takes the place of one material of one mesh. */
export class Paint {
  readonly material: MeshLambertMaterial;
  readonly #uniforms = {
    partId: { value: 0 },
    isGlass: { value: false },
    strength: { value: 1 },
    tint: { value: 0 },
    setback: { value: 0 },
  };
  /** How it is drawn when it is no glass. */
  readonly #own: { opacity: number; transparent: boolean };

  constructor(
    source: Material,
    readonly part: Part | undefined,
  ) {
    const standard = source as Partial<MeshStandardMaterial> & { transmission?: number };
    const { color, map, emissive, emissiveMap, flatShading, transmission = 0 } = standard;
    const { side, vertexColors, alphaTest } = source;
    const { glass, setback = 0 } = part?.annotation ?? {};
    const opacity = glass ? 1 : source.opacity * (1 - transmission * (1 - CLEAR));
    this.#own = { opacity, transparent: opacity < 1 || (source.transparent && !glass && Boolean(map ?? vertexColors)) };
    const given = Object.entries({ color, map, emissive, emissiveMap, flatShading, side, vertexColors, alphaTest });
    this.material = new MeshLambertMaterial(Object.fromEntries(given.filter(([, value]) => value !== undefined)));
    this.material.premultipliedAlpha = true;
    this.material.forceSinglePass = true;
    this.material.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, this.#uniforms);
      extend(shader, ADDITIONS);
    };
    this.#uniforms.partId.value = part?.id ?? 0;
    this.#uniforms.setback.value = setback;
    this.show(false, "plain");
  }

  show(isGlass: boolean, emphasis: Emphasis): void {
    const { material } = this;
    const { opacity, transparent } = isGlass ? { opacity: GLASS, transparent: true } : this.#own;
    if (transparent !== material.transparent) {
      material.needsUpdate = true;
    }
    Object.assign(material, { opacity, transparent });
    const glass = this.part?.annotation.hasCreases ? "flat" : "round";
    material.userData.mixlabel = {
      glass: isGlass ? glass : undefined,
      setback: this.#uniforms.setback.value,
    } satisfies Finish;
    this.#uniforms.isGlass.value = isGlass;
    this.#uniforms.strength.value = EMPHASES[emphasis].strength;
    this.#uniforms.tint.value = EMPHASES[emphasis].tint;
  }
}

/**
 * A see-through part counts once, with its nearest surface: its depths are drawn before its colours. Those depths hide
 * what is drawn later, so the small parts, which may lie inside, come first.
 */
export function drawNearestSurfaceOnly(mesh: Mesh): void {
  mesh.renderOrder = boundsOf(mesh, new Sphere()).radius;
  mesh.onBeforeRender = (renderer, scene, camera, geometry, material, group) => {
    if (material.transparent) {
      mesh.modelViewMatrix.multiplyMatrices(camera.matrixWorldInverse, mesh.matrixWorld);
      material.colorWrite = false;
      renderer.renderBufferDirect(camera, scene, geometry, material, mesh, group as unknown as GeometryGroup);
      material.colorWrite = true;
    }
  };
}
