/** Half-edge 3f + k runs from corner k of face f to the next corner; corners share that numbering. */

import type { Job } from "../support/job.ts";
import type { Mesh } from "./mesh.ts";

/** The mate of a half-edge whose face has two identical corners, and so has no edges. */
export const COLLAPSED = -1;

export function nextCorner(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

export function previousCorner(corner: number): number {
  return corner % 3 === 0 ? corner + 2 : corner - 1;
}

export function faceOf(corner: number): number {
  return (corner / 3) | 0;
}

/**
 * Links the half-edges of each edge into a ring, whichever way they run: `mates[h]` is the next
 * one, and `h` itself on a boundary. A ring runs in rising order. Linear at any valence.
 */
export async function linkMates(mesh: Mesh, job: Job): Promise<Int32Array> {
  const { triangles } = mesh;
  const vertexCount = mesh.positions.length / 3;

  // First `mates` chains the half-edges by their lower vertex, highest half-edge first.
  const mates = new Int32Array(triangles.length);
  const chains = new Int32Array(vertexCount).fill(-1);
  await job.inBlocks(triangles.length / 3, (begin, end) => {
    for (let first = 3 * begin; first < 3 * end; first += 3) {
      const a = triangles[first], b = triangles[first + 1], c = triangles[first + 2];
      if (a === b || b === c || c === a) {
        mates.fill(COLLAPSED, first, first + 3);
        continue;
      }
      for (let edge = first; edge < first + 3; edge++) {
        const lower = Math.min(triangles[edge], triangles[edge === first + 2 ? first : edge + 1]);
        mates[edge] = chains[lower];
        chains[lower] = edge;
      }
    }
  });

  // Within one chain, half-edges with the same upper vertex are one edge.
  const seenFrom = new Int32Array(vertexCount).fill(-1);
  const ringEnd = new Int32Array(vertexCount);
  await job.inBlocks(vertexCount, (begin, end) => {
    for (let lower = begin; lower < end; lower++) {
      for (let edge = chains[lower], following; edge >= 0; edge = following) {
        following = mates[edge];
        const upper = triangles[edge] + triangles[nextCorner(edge)] - lower;
        if (seenFrom[upper] === lower) {
          mates[edge] = mates[ringEnd[upper]];
          mates[ringEnd[upper]] = edge;
        } else {
          seenFrom[upper] = lower;
          ringEnd[upper] = mates[edge] = edge;
        }
      }
    }
  });
  return mates;
}

/** The half-edges of the edge that `edge` belongs to, starting with it. */
export function ringOf(mates: Int32Array, edge: number): number[] {
  const ring = [edge];
  for (let mate = mates[edge]; mate !== edge; mate = mates[mate]) ring.push(mate);
  return ring;
}
