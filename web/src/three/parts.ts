// Finds the parts, the points and the assemblies of a scene.

import { BackSide, Vector3, type InstancedMesh, type Material, type Mesh, type Object3D } from "three";

import { annotationOf, type FileAnnotation, type FileGroup } from "./annotations.js";

const MAX_ID = 0xffff;
/** A mesh is flat if its box is thinner than this share of its diagonal. */
const FLAT = 1e-6;

/** A part or a named point. */
export interface Part {
  id: number;
  name: string;
  /** Empty if it gets no label. */
  text: string;
  annotation: FileAnnotation;
  object: Object3D;
  /** For one instance of its mesh. */
  instance?: number;
  /** A point has none. */
  meshes: Mesh[];
  /** The parts of its file by their ids there, if mixlabel has written that. */
  file?: Map<number, Part>;
}

export interface Assembly {
  group: Omit<FileGroup, "pieces">;
  pieces: Part[][];
}

/** What an object takes from those above it. */
interface Inheritance {
  /** The object that makes one part of all its meshes. */
  owner?: Object3D;
  /** The nearest object with a name. */
  named?: Object3D;
  isLabelled: boolean;
  isBackdrop: boolean;
  file?: Map<number, Part>;
}

export function isMesh(object: Object3D): object is Mesh {
  return "isMesh" in object && !("isLineSegments2" in object);
}

export function isInstanced(object: Object3D): object is InstancedMesh {
  return "isInstancedMesh" in object;
}

export function materialsOf(mesh: Mesh): Material[] {
  return Array.isArray(mesh.material) ? mesh.material : [mesh.material];
}

/** A glTF loader keeps a node's own name in `userData`, and makes up names for the pieces of its mesh. */
function nameOf(object: Object3D): string {
  const { parent, userData } = object;
  if (typeof userData.name === "string") {
    return userData.name;
  }
  return isMesh(object) && parent?.type === "Group" && typeof parent.userData.name === "string" ? "" : object.name;
}

function textOf(name: string): string {
  return name.replaceAll("_", " ").trim();
}

/** A floor, a sky or a catcher of shadows. */
function looksLikeBackdrop(mesh: Mesh): boolean {
  const isUnseen = (material: Material): boolean => !material.colorWrite || material.type === "ShadowMaterial";
  if (materialsOf(mesh).every((material) => material.side === BackSide || isUnseen(material))) {
    return true;
  }
  if (!mesh.geometry.boundingBox) {
    mesh.geometry.computeBoundingBox();
  }
  const size = mesh.geometry.boundingBox?.getSize(new Vector3()) ?? new Vector3();
  return Math.min(size.x, size.y, size.z) <= FLAT * size.length();
}

/** The inputs of a survey. While they stay the same, so does its result. */
export function structureOf(scene: Object3D): unknown[] {
  const structure: unknown[] = [];
  scene.traverse((object) => {
    structure.push(object, object.parent, object.name, object.userData.mixlabel);
    if (isInstanced(object)) {
      structure.push(object.count);
    }
  });
  return structure;
}

export class Survey {
  parts: Part[] = [];
  readonly assemblies: Assembly[] = [];
  /** The part of each mesh, or of each of its instances. A backdrop has none. */
  readonly meshes = new Map<Mesh, Part[]>();
  readonly #byObject = new Map<Object3D, Part>();

  /** Parts keep the ids that `last` has given them. */
  constructor(scene: Object3D, last?: Survey) {
    this.#visit(scene, { isLabelled: true, isBackdrop: false }, true);
    if (this.parts.length > MAX_ID) {
      throw new RangeError(`mixlabel: the scene has more than ${MAX_ID} parts, the limit`);
    }
    this.#giveIds(last);
  }

  #add(object: Object3D, { isLabelled, file }: Inheritance, instance?: number): Part {
    const annotation = annotationOf(object);
    const name = annotation.name ?? nameOf(object);
    const text = instance === undefined ? (annotation.text ?? textOf(name)) : (annotation.instances?.[instance] ?? "");
    const part = { id: 0, name, text: isLabelled ? text.trim() : "", annotation, object, instance, meshes: [], file };
    this.parts.push(part);
    if (annotation.id !== undefined) {
      file?.set(annotation.id, part);
    }
    return part;
  }

  #partsOf(mesh: Mesh, inherited: Inheritance): Part[] {
    const owner = inherited.owner ?? inherited.named;
    if (isInstanced(mesh) && annotationOf(mesh).instances) {
      return Array.from({ length: mesh.count }, (_, instance) => this.#add(mesh, inherited, instance));
    }
    if (inherited.isBackdrop || (!owner && looksLikeBackdrop(mesh))) {
      return [];
    }
    const part = this.#byObject.get(owner ?? mesh) ?? this.#add(owner ?? mesh, inherited);
    this.#byObject.set(owner ?? mesh, part);
    return [part];
  }

  #visit(object: Object3D, above: Inheritance, isTop: boolean): void {
    const annotation = annotationOf(object);
    const name = isTop && !isMesh(object) ? "" : nameOf(object);
    const inherited: Inheritance = {
      owner: annotation.text === undefined ? above.owner : object,
      named: name && !("isBone" in object) ? object : above.named,
      isLabelled: above.isLabelled && annotation.label !== false,
      isBackdrop: above.isBackdrop || annotation.backdrop === true || annotation.context === true,
      file: annotation.version === undefined ? above.file : new Map(),
    };
    const firstPart = this.parts.length;
    const meshCount = this.meshes.size;
    if (isMesh(object)) {
      const parts = this.#partsOf(object, inherited);
      this.meshes.set(object, parts);
      parts.forEach((part) => part.meshes.push(object));
    }
    for (const child of object.children) {
      this.#visit(child, inherited, false);
    }
    if (annotation.text !== undefined && this.meshes.size === meshCount) {
      this.#add(object, inherited);
    }
    if (annotation.version !== undefined) {
      this.#addFileGroups(annotation.groups ?? [], inherited.file);
    } else if (inherited.named === object && !inherited.file && !this.#byObject.has(object)) {
      this.assemblies.push({ group: { text: textOf(name) }, pieces: [this.parts.slice(firstPart)] });
    }
  }

  #addFileGroups(groups: FileGroup[], file: Inheritance["file"]): void {
    for (const { pieces, ...group } of groups) {
      this.assemblies.push({ group, pieces: pieces.map((piece) => piece.flatMap((id) => file?.get(id) ?? [])) });
    }
  }

  /** A part takes the id that it had before or has in its file, if that is free, and else the lowest free one. */
  #giveIds(last: Survey | undefined): void {
    const keyOf = (part: Part): string => `${part.object.id} ${part.instance ?? ""}`;
    const known = new Map(last?.parts.map((part) => [keyOf(part), part.id]));
    const taken = new Set<number>();
    for (const wishOf of [(part: Part) => known.get(keyOf(part)), (part: Part) => part.annotation.id]) {
      for (const part of this.parts.filter(({ id }) => id === 0)) {
        const wish = wishOf(part) ?? 0;
        if (Number.isInteger(wish) && wish > 0 && wish <= MAX_ID && !taken.has(wish)) {
          part.id = wish;
          taken.add(wish);
        }
      }
    }
    let next = 1;
    for (const part of this.parts.filter(({ id }) => id === 0)) {
      while (taken.has(next)) {
        next++;
      }
      part.id = next++;
    }
  }
}
