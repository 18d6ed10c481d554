// What labels can name: a part with its copies, a point, or a group. And the core's request for them.

import type { Object3D } from "three";

import type { Wanted, WantedGroup, WantedLabel } from "../core/protocol.js";
import type { Label, Size } from "../layout.js";
import { plainText, type Wording } from "../overlay/wording.js";
import { isInstanced, type Assembly, type Part, type Survey } from "./parts.js";

/** The priority of a topic that must be named, over any that a file gives. */
const INSISTENCE = 1e31;

export interface Topic {
  wording: Wording;
  /** Its text without markup. */
  text: string;
  parts: Part[];
  quantity?: number;
  /** For a group, which opens when there is room for its members' labels. */
  assembly?: Assembly;
}

/** Equal for the parts that share a label. */
function familyKey(part: Part): unknown {
  const { annotation, file, text, meshes } = part;
  if (annotation.group) {
    return `group ${annotation.group}`;
  }
  if (file) {
    return file.get(annotation.copyOf ?? 0) ?? part;
  }
  return meshes.length > 0 ? JSON.stringify([text, meshes.map((mesh) => mesh.geometry.id)]) : part;
}

function quantityOf({ annotation, file, instance, meshes: [mesh] }: Part): number {
  const isManifold = !file && instance === undefined && mesh && isInstanced(mesh);
  return annotation.quantity ?? (isManifold ? mesh.count : 1);
}

export class Topics {
  readonly families: Topic[] = [];
  readonly groups: Topic[] = [];
  readonly #byId = new Map<number, Topic>();

  constructor(
    readonly survey: Survey,
    readonly readsMarkup: boolean,
  ) {
    const families = new Map<unknown, Part[]>();
    for (const part of survey.parts.filter(({ text }) => text)) {
      const key = familyKey(part);
      const family = families.get(key) ?? [];
      families.set(key, family);
      family.push(part);
    }
    families.forEach((parts) => this.#addFamily(parts));
    survey.assemblies.forEach((assembly) => this.#addGroup(assembly));
  }

  #addFamily(parts: Part[]): void {
    const [first] = parts;
    if (!first) {
      return;
    }
    const { group, note, bold, italic, textColor } = first.annotation;
    const quantity = group ? 1 : parts.map(quantityOf).reduce((sum, more) => sum + more);
    const text = group || (quantity > 1 ? `${first.text} ×${quantity}` : first.text);
    const topic: Topic = {
      wording: { text, note, bold, italic, textColor },
      text: plainText(text, this.readsMarkup),
      parts,
      quantity: quantity > 1 ? Math.round(quantity) : undefined,
    };
    this.families.push(topic);
    parts.forEach((part) => this.#byId.set(part.id, topic));
  }

  /** A group needs two labels to replace. */
  #addGroup({ group, pieces: all }: Assembly): void {
    const mayJoin = (part: Part): boolean => this.#byId.has(part.id) && part.meshes.length > 0;
    const pieces = all.map((piece) => piece.filter(mayJoin)).filter((piece) => piece.length > 0);
    const parts = pieces.flat();
    if (new Set(parts.map((part) => this.#byId.get(part.id))).size > 1) {
      const text = plainText(group.text, this.readsMarkup);
      this.groups.push({ wording: group, text, parts, quantity: group.quantity, assembly: { group, pieces } });
    }
  }

  ofPart(id: number): Topic | undefined {
    return this.#byId.get(id);
  }

  ofLabel({ id, text, group }: Label): Topic | undefined {
    const isItsGroup = (topic: Topic): boolean => topic.text === text && topic.parts.some((part) => part.id === id);
    return group ? this.groups.find(isItsGroup) : this.ofPart(id);
  }

  /** The parts of `insisted` get a label if they show at all, and no group stands for them. */
  wanted(
    sizesOf: (topic: Topic) => Size[],
    insisted?: Topic,
    movers?: Set<Object3D>,
  ): Pick<Wanted, "labels" | "copies" | "groups"> {
    const singledOut = new Set(insisted?.assembly ? [] : insisted?.parts);
    const labels = this.survey.parts.map((part): WantedLabel => {
      const topic = this.ofPart(part.id);
      const { priority, side } = part.annotation;
      return {
        id: part.id,
        name: part.name,
        text: topic?.text ?? "",
        sizes: topic ? sizesOf(topic) : [],
        priority: singledOut.has(part) ? INSISTENCE : priority,
        // Outside, a label can stand still while its part moves.
        side: side ?? (part.meshes.some((mesh) => movers?.has(mesh)) ? "outside" : undefined),
        quantity: topic?.quantity,
        isPoint: part.meshes.length === 0,
      };
    });
    const groups = this.groups.map((topic): WantedGroup => {
      const pieces = (topic.assembly?.pieces ?? []).map((piece) =>
        idsOf(piece.filter((part) => !singledOut.has(part))),
      );
      const { bond, sides } = topic.assembly?.group ?? {};
      const { text, quantity } = topic;
      return { text, quantity, bond, sides, sizes: sizesOf(topic), pieces: pieces.filter((piece) => piece.length > 0) };
    });
    const sharing = this.families.filter(({ parts, quantity }) => parts.length > 1 || quantity);
    return {
      labels,
      copies: sharing.map(({ parts }) => idsOf(parts.filter((part) => part.meshes.length > 0))),
      groups: groups.filter(({ pieces }) => pieces.flat().length > 1),
    };
  }
}

export function idsOf(parts: Part[]): number[] {
  return parts.map((part) => part.id);
}
