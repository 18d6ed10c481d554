// The first view of a model, and how it is fitted to a picture of any shape.

import {
  Box2,
  Box3,
  MathUtils,
  Matrix4,
  Sphere,
  Vector2,
  Vector3,
  type Mesh,
  type OrthographicCamera,
  type PerspectiveCamera,
} from "three";
import type { GLTF } from "three/addons/loaders/GLTFLoader.js";

import type { Size } from "../layout.js";
import { annotationOf } from "../three/annotations.js";
import { isInstanced } from "../three/parts.js";

/** About this many points stand for a model. */
const SAMPLE_POINTS = 6000;
/** For a file that has no view of mixlabel's, in degrees. */
const USUAL_VIEW = { azimuth: 30, elevation: 15 };
/** The eye then stands this many radii from the model's middle. */
const USUAL_DISTANCE = 3.8;
/** In CSS pixels, the room for labels beside the model and above it. It is no more than this share of the picture. */
const MARGIN: Size = [170, 40];
const MAX_MARGIN_SHARE = 0.14;

export interface Home {
  eye: Vector3;
  target: Vector3;
  isOrthographic: boolean;
  /** The width and the height that must be seen, in the plane of the target. */
  extent: Vector2;
  /** The ball around the whole model. */
  bounds: Sphere;
}

/** Some of the points of these meshes, in the world. */
export function samplePoints(meshes: Mesh[], wanted = SAMPLE_POINTS): Vector3[] {
  const points: Vector3[] = [];
  const matrix = new Matrix4();
  const share = Math.max(Math.ceil(wanted / meshes.length), 8);
  for (const mesh of meshes) {
    const vertices = mesh.geometry.attributes.position?.count ?? 0;
    const count = vertices * (isInstanced(mesh) ? mesh.count : 1);
    for (let taken = 0; taken < Math.min(share, count); taken++) {
      const index = Math.floor((taken * count) / Math.min(share, count));
      const point = mesh.getVertexPosition(index % vertices, new Vector3());
      if (isInstanced(mesh)) {
        mesh.getMatrixAt(Math.floor(index / vertices), matrix);
        point.applyMatrix4(matrix);
      }
      points.push(point.applyMatrix4(mesh.matrixWorld));
    }
  }
  return points.filter((point) => Number.isFinite(point.lengthSq()));
}

export function ballAround(points: Vector3[]): Sphere {
  return new Sphere().setFromPoints(points, new Box3().setFromPoints(points).getCenter(new Vector3()));
}

interface Shot {
  eye: Vector3;
  target: Vector3;
  isOrthographic: boolean;
  /** Half of what the file's camera shows at its target. */
  frame: Vector2;
}

/** Only a camera that mixlabel has placed is known to show the model. */
function fileShot({ scene, cameras }: GLTF): Shot | undefined {
  const { target: given } = annotationOf(scene);
  const camera = cameras[0] as PerspectiveCamera | OrthographicCamera | undefined;
  if (!given || !camera) {
    return undefined;
  }
  const eye = camera.getWorldPosition(new Vector3());
  const target = new Vector3(...given);
  if ("isOrthographicCamera" in camera) {
    return { eye, target, isOrthographic: true, frame: new Vector2(camera.right, camera.top) };
  }
  const frame = camera.getViewSize(eye.distanceTo(target), new Vector2()).divideScalar(2);
  return { eye, target, isOrthographic: false, frame };
}

function usualShot({ center, radius }: Sphere): Shot {
  const polar = MathUtils.degToRad(90 - USUAL_VIEW.elevation);
  const offset = new Vector3().setFromSphericalCoords(
    USUAL_DISTANCE * radius,
    polar,
    MathUtils.degToRad(USUAL_VIEW.azimuth),
  );
  return {
    eye: offset.add(center),
    target: center.clone(),
    isOrthographic: false,
    frame: new Vector2(Infinity, Infinity),
  };
}

/** `subject` and `namedPoints` are to be framed, and the places that they come to in the clips, which are `swept`. */
export function homeOf(model: GLTF, subject: Mesh[], namedPoints: Vector3[], swept: Vector3[]): Home {
  const points = samplePoints(subject).concat(namedPoints);
  const ball = ballAround(points.concat(swept));
  const { eye, target, isOrthographic, frame } =
    fileShot(model) ?? usualShot(ball.radius > 0 ? ball : new Sphere(new Vector3(), 1));
  const distance = eye.distanceTo(target);
  const fromEye = new Matrix4().lookAt(eye, target, new Vector3(0, 1, 0)).setPosition(eye);
  const toEye = fromEye.clone().invert();
  const boxAround = (places: Vector3[]): Box2 => {
    const inFront = places.map((each) => each.clone().applyMatrix4(toEye)).filter(({ z }) => z < 0);
    const onPlane = inFront.map(({ x, y, z }) => new Vector2(x, y).multiplyScalar(isOrthographic ? 1 : -distance / z));
    return new Box2().setFromPoints(onPlane);
  };
  const seen = boxAround(points);
  const whole = new Box2(frame.clone().negate(), frame);
  // A close-up stays one, wherever the parts go.
  if (whole.containsBox(seen)) {
    seen.union(boxAround(swept));
  } else {
    seen.intersect(whole);
  }
  if (seen.isEmpty()) {
    seen.setFromCenterAndSize(new Vector2(), new Vector2(distance, distance));
  }
  const middle = seen.getCenter(new Vector2());
  const shift = new Vector3(middle.x, middle.y, 0).applyMatrix4(fromEye).sub(eye);
  const box = new Box3().setFromObject(model.scene).union(new Box3().setFromPoints(swept));
  const bounds = box.getBoundingSphere(new Sphere());
  return {
    eye: eye.add(shift),
    target: target.add(shift),
    isOrthographic,
    extent: seen.getSize(new Vector2()),
    bounds,
  };
}

/** How many CSS pixels a length of 1 at the target takes in the first view. */
export function fittedScale({ extent }: Home, [width, height]: Size): number {
  const room = (length: number, margin: number): number => length - 2 * Math.min(margin, MAX_MARGIN_SHARE * length);
  return Math.min(room(width, MARGIN[0]) / extent.x, room(height, MARGIN[1]) / extent.y);
}
