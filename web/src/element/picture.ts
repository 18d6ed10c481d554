// Draws the model with outlines: once into a target of two by two samples a pixel, and from there onto the canvas.

import {
  NearestFilter,
  NoBlending,
  ShaderMaterial,
  WebGLRenderer,
  WebGLRenderTarget,
  type Camera,
  type Object3D,
} from "three";
import { FullScreenQuad } from "three/addons/postprocessing/Pass.js";

import type { Size } from "../layout.js";

/** A screen with more pixels than this to a CSS pixel gains nothing that shows. */
const MAX_PIXEL_RATIO = 2;

const VERTEX = "void main() { gl_Position = vec4(position.xy, 0.0, 1.0); }";
const FRAGMENT = `
  uniform sampler2D colors;
  uniform sampler2D codes;
  // The samples along one side of a pixel, and how dark a line of one sample must be to seem as thin as usual.
  uniform float samples;
  uniform float weight;
  const vec3 INK = vec3(0.07, 0.07, 0.1);

  float edge(vec4 here, vec4 beside) {
    if (here.xy != beside.xy) return 0.9;
    if (here.z != beside.z) return 0.45;
    return 0.6 * smoothstep(0.1, 0.3, abs(here.w - beside.w));
  }

  vec4 inked(ivec2 at) {
    ivec2 last = textureSize(codes, 0) - 1;
    vec4 here = texelFetch(codes, at, 0);
    vec4 right = texelFetch(codes, min(at + ivec2(1, 0), last), 0);
    vec4 above = texelFetch(codes, min(at + ivec2(0, 1), last), 0);
    return mix(texelFetch(colors, at, 0), vec4(INK, 1.0), weight * max(edge(here, right), edge(here, above)));
  }

  void main() {
    ivec2 at = ivec2(floor(gl_FragCoord.xy) * samples);
    gl_FragColor = inked(at);
    if (samples > 1.0) {
      gl_FragColor = (gl_FragColor + inked(at + ivec2(1, 0)) + inked(at + ivec2(0, 1)) + inked(at + 1)) / 4.0;
    }
  }`;

export class Picture {
  readonly renderer: WebGLRenderer;
  readonly #target = new WebGLRenderTarget(1, 1, { count: 2, minFilter: NearestFilter, magFilter: NearestFilter });
  readonly #uniforms = {
    colors: { value: this.#target.textures[0] },
    codes: { value: this.#target.textures[1] },
    samples: { value: 1 },
    weight: { value: 1 },
  };
  readonly #quad = new FullScreenQuad(
    new ShaderMaterial({
      uniforms: this.#uniforms,
      vertexShader: VERTEX,
      fragmentShader: FRAGMENT,
      blending: NoBlending,
      depthTest: false,
    }),
  );

  constructor() {
    const canvas = document.createElement("canvas");
    const context = canvas.getContext("webgl2", { alpha: true, antialias: false, depth: false });
    if (!context) {
      throw new Error("The model cannot be shown, because this browser has no WebGL 2, or has it turned off.");
    }
    this.renderer = new WebGLRenderer({ canvas, context, alpha: true });
    this.renderer.setClearColor(0, 0);
  }

  /** A draft has one sample for each CSS pixel. */
  draw(scene: Object3D, camera: Camera, size: Size, isDraft: boolean): void {
    const { renderer } = this;
    const canvas = renderer.domElement;
    const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    const width = Math.max(Math.round(size[0] * ratio), 1);
    const height = Math.max(Math.round(size[1] * ratio), 1);
    if (canvas.width !== width || canvas.height !== height) {
      renderer.setSize(width, height, false);
    }
    const fine = ratio < MAX_PIXEL_RATIO ? 2 : 1;
    const samples = Math.min(isDraft ? fine / 2 : fine, renderer.capabilities.maxTextureSize / Math.max(width, height));
    this.#target.setSize(Math.ceil(width * samples), Math.ceil(height * samples));
    this.#uniforms.samples.value = samples;
    this.#uniforms.weight.value = isDraft ? 0.6 : 1;
    renderer.setRenderTarget(this.#target);
    renderer.render(scene, camera);
    renderer.setRenderTarget(null);
    this.#quad.render(renderer);
  }

  dispose(): void {
    // A page may have only a few contexts, and an unused one lingers.
    if (!this.renderer.getContext().isContextLost()) {
      this.renderer.forceContextLoss();
    }
    this.#target.dispose();
    this.#quad.material.dispose();
    this.renderer.dispose();
    this.renderer.domElement.remove();
  }
}
