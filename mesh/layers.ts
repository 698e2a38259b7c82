/**
 * Copies of one face, read as a single face of several layers. Every ray through them would tie,
 * and some files hold nothing else.
 */

import { faceCount, type Mesh } from "./mesh.ts";
import type { Topology } from "./topology.ts";

/** The filters have five bits for it. Thicker stacks stay apart, for the exact stage. */
const MOST_LAYERS = 31;

export interface Layers {
  /** For each face, the copy that rays meet in its place: itself, for most. */
  standIns: Uint32Array;
  /** For each face, its copies that face its way (itself too) less those that face the other. */
  counts: Int8Array;
}

/** How often a crossing of this face counts; 0 if another stands in for it. */
export function weightOf(layers: Layers | undefined, face: number): number {
  return !layers ? 1 : layers.standIns[face] === face ? layers.counts[face] : 0;
}

/** Without `countRepeats`, copies that face the same way count once. */
export function stackCopies(
  mesh: Mesh,
  topology: Topology,
  flipped: Uint8Array,
  countRepeats: boolean,
): Layers {
  const standIns = new Uint32Array(faceCount(mesh)).map((_, face) => face);
  const counts = new Int8Array(standIns.length).fill(1);
  const facing = (face: number): number => {
    const a = mesh.triangles[3 * face],
      b = mesh.triangles[3 * face + 1],
      c = mesh.triangles[3 * face + 2];
    return Math.sign((a - b) * (b - c) * (c - a)) * (flipped[face] ? -1 : 1);
  };
  for (const copies of topology.copies) {
    const facings = copies.map(facing);
    const net = [...countRepeats ? facings : new Set(facings)].reduce((sum, way) => sum + way);
    if (Math.abs(net) > MOST_LAYERS) continue;
    const standIn = copies.find((_, index) => facings[index] * net >= 0)!;
    copies.forEach((face, index) => {
      standIns[face] = standIn;
      counts[face] = facings[index] * net;
    });
  }
  return { standIns, counts };
}
