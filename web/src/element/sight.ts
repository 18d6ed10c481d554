// Finds where a part can be seen from, and what hides parts, by drawing small pictures of ids.

import { Sphere, Vector3 } from "three";

import type { Size } from "../layout.js";
import type { CarrierMesh, Carriers } from "../three/carriers.js";
import { IdPass } from "../three/id-pass.js";
import type { Part } from "../three/parts.js";
import { positionOf } from "../three/surface.js";
import { View } from "../three/view.js";
import { ballAround, samplePoints } from "./framing.js";
import type { Stance } from "./rig.js";
import type { Stage } from "./stage.js";

const SIDE = 64;
const SIZE: Size = [SIDE, SIDE];
/** The directions that are tried: some around the model, one from above and one from below. */
const DIRECTIONS = [
  ...Array.from({ length: 6 }, (_, step) => new Vector3().setFromSphericalCoords(1, 1.4, (step * Math.PI) / 3)),
  new Vector3().setFromSphericalCoords(1, 0.5, 0),
  new Vector3().setFromSphericalCoords(1, Math.PI - 0.5, 0),
];
/** The camera keeps its direction if this share of a part shows from there. */
const AMPLE_SHARE = 0.6;
/** Where less than this share shows from all sides, what hides it becomes glass, a few parts at a time. */
const LEAST_SHARE = 0.3;
const MAX_ROUNDS = 5;
/** A part becomes glass if it hides this share of what is sought. */
const HIDING_SHARE = 0.08;
/** A small part is magnified until it takes this share of the picture. */
const PART_SHARE = 0.25;
/** Around a point, a ball of this share of the model's radius is looked at. */
const POINT_REACH = 0.05;
/** Without word from the file, Reveal makes glass of at most this many parts. */
const MAX_GLASS = 8;

/** A small picture, row by row. */
interface Glance {
  /** The ids of the solid part at each pixel, and of the see-through ones before it. */
  ids: number[][];
  /** How far the solid part is, on the scale of `view`. */
  depths: number[];
  view: View;
}

export class Sight {
  readonly #pass: IdPass;
  readonly #carriers: Carriers;

  constructor(readonly stage: Stage) {
    this.#pass = new IdPass(stage.picture.renderer);
    this.#carriers = stage.labels.survey().carriers;
  }

  #meshesOf(parts: Part[]): CarrierMesh[] {
    return parts.flatMap((part) => part.meshes).flatMap((mesh) => this.#carriers.meshes.get(mesh) ?? []);
  }

  async #glance(meshes: CarrierMesh[], ball: Sphere, direction: Vector3): Promise<Glance> {
    const camera = this.stage.rig.newCamera();
    this.stage.rig.aim(camera, { target: ball.center, direction, zoom: 1 }, [2 * ball.radius, 2 * ball.radius]);
    const view = new View(camera, SIZE);
    this.#pass.prepare(meshes);
    const { count, pixels } = await this.#pass.draw(view);
    const halves = new Uint16Array(pixels);
    const idAt = (index: number): number => this.#carriers.partIds[(halves[2 * index] ?? 0) - 1] ?? 0;
    const area = SIDE * SIDE;
    return {
      ids: Array.from({ length: area }, (_, pixel) =>
        Array.from({ length: count }, (_, layer) => idAt(layer * area + pixel)),
      ),
      depths: Array.from({ length: area }, (_, pixel) => (halves[2 * pixel + 1] ?? 0) / 0xffff),
      view,
    };
  }

  /** What share of some parts shows from a direction, and what share each other part hides. */
  async #look(
    parts: Part[],
    ball: Sphere,
    direction: Vector3,
  ): Promise<{ share: number; hiders: Map<number, number> }> {
    const own = this.#meshesOf(parts);
    const [all, alone] = await Promise.all([
      this.#glance([...this.#carriers.meshes.values()], ball, direction),
      own.length > 0 ? this.#glance(own, ball, direction) : undefined,
    ]);
    const sought = new Set(parts.map((part) => part.id));
    // A point shows as well as the surface around it is not in front of it.
    const nearestOfPoint = all.view.depthAt(all.view.distanceOf(ball.center) - ball.radius);
    const pixels = [...all.ids.entries()].filter(([pixel]) => alone?.ids[pixel]?.some((id) => sought.has(id)) ?? true);
    const hiders = new Map<number, number>();
    let shown = 0;
    for (const [pixel, ids] of pixels) {
      const [solid = 0] = ids;
      if (alone ? ids.some((id) => sought.has(id)) : solid === 0 || (all.depths[pixel] ?? 0) >= nearestOfPoint) {
        shown++;
      } else {
        hiders.set(solid, (hiders.get(solid) ?? 0) + 1 / pixels.length);
      }
    }
    return { share: shown / Math.max(pixels.length, 1), hiders };
  }

  async #bestDirection(parts: Part[], ball: Sphere): Promise<Vector3> {
    const { direction: present } = this.stage.rig.stance;
    if ((await this.#look(parts, ball, present)).share >= AMPLE_SHARE) {
      return present;
    }
    const outwards = ball.center.clone().sub(this.stage.rig.home.bounds.center).normalize();
    const candidates = [present, ...DIRECTIONS, outwards].filter((direction) => direction.lengthSq() > 0);
    const looks = await Promise.all(candidates.map((direction) => this.#look(parts, ball, direction)));
    // Of views that show about as much, the nearer one is taken.
    const scores = looks.map(({ share }, index) => share + 0.05 * (candidates[index]?.dot(present) ?? 0));
    return candidates[scores.indexOf(Math.max(...scores))] ?? present;
  }

  /** Where to stand to see some parts, or a point. `makeGlass` is given the parts that would still hide them. */
  async stanceFor(parts: Part[], makeGlass: (ids: number[]) => void): Promise<Stance> {
    const { rig } = this.stage;
    const meshes = parts.flatMap((part) => part.meshes);
    const places = parts.map((part) => positionOf(part.object));
    const around = meshes.length > 0 ? ballAround(samplePoints(meshes)) : ballAround(places);
    const ball = new Sphere(around.center, around.radius || POINT_REACH * rig.home.bounds.radius);
    const direction = await this.#bestDirection(parts, ball);
    for (let round = 0; round < MAX_ROUNDS && meshes.length > 0; round++) {
      const { share, hiders } = await this.#look(parts, ball, direction);
      if (share >= (round === 0 ? LEAST_SHARE : AMPLE_SHARE)) {
        break;
      }
      makeGlass([...hiders].filter(([, hidden]) => hidden >= HIDING_SHARE).map(([id]) => id));
    }
    const zoom = meshes.length > 0 ? Math.max(rig.zoomFor(2 * ball.radius, PART_SHARE), 1) : 1;
    // The whole model stays in the middle for as long as it fits.
    return { target: ball.center.clone().lerp(rig.home.target, 1 / zoom ** 2), direction, zoom };
  }

  /** For a file that does not say which parts hide others: those that hide the most of what has no label now. */
  async hiders(): Promise<number[]> {
    const { labels, rig } = this.stage;
    const unseen = new Set(labels.layout?.unplaced.filter(({ reason }) => reason === "hidden").map(({ id }) => id));
    const parts = labels.survey().topics.survey.parts.filter((part) => unseen.has(part.id) && part.meshes.length > 0);
    if (parts.length === 0) {
      return [];
    }
    const { hiders } = await this.#look(
      parts,
      ballAround(samplePoints(parts.flatMap((part) => part.meshes))),
      rig.stance.direction,
    );
    const worst = [...hiders].filter(([id]) => id !== 0).sort(([, a], [, b]) => b - a);
    return worst
      .filter(([, share], rank) => rank === 0 || share >= HIDING_SHARE)
      .map(([id]) => id)
      .slice(0, MAX_GLASS);
  }

  dispose(): void {
    this.#pass.dispose();
  }
}
