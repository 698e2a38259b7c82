/** How faces share edges, and where they fail to. */

import type { Job } from "../support/job.ts";
import { COLLAPSED, faceOf, linkMates, nextCorner, previousCorner, ringOf } from "./half_edges.ts";
import type { Mesh } from "./mesh.ts";

/** Each edge is named by its lowest half-edge. */
export interface Edges {
  /** See `linkMates`. */
  mates: Int32Array;
  /** Edges of one face. */
  boundaryEdges: number[];
  /** Edges of three or more faces. */
  nonManifoldEdges: number[];
  /** Edges of two faces that both run along it the same way. */
  misorientedEdges: number[];
  /** Each set of two or more faces with the same three vertices, in rising order. */
  copies: number[][];
}

export async function findEdges(mesh: Mesh, job: Job): Promise<Edges> {
  const mates = await linkMates(mesh, job);
  const { triangles } = mesh;
  const defects: Edges = {
    mates,
    boundaryEdges: [],
    nonManifoldEdges: [],
    misorientedEdges: [],
    copies: [],
  };
  await job.inBlocks(mates.length, (begin, end) => {
    for (let last = begin; last < end; last++) {
      // Only the step that closes a ring does not rise.
      const first = mates[last];
      if (first > last || first === COLLAPSED) continue;
      if (first === last) {
        defects.boundaryEdges.push(first);
      } else if (mates[first] !== last) {
        defects.nonManifoldEdges.push(first);
        findCopies(triangles, ringOf(mates, first), defects);
      } else {
        if (triangles[first] === triangles[last]) defects.misorientedEdges.push(first);
        if (apexOf(triangles, first) === apexOf(triangles, last)) {
          findCopies(triangles, [first, last], defects);
        }
      }
    }
  });
  return defects;
}

function apexOf(triangles: Uint32Array, edge: number): number {
  return triangles[previousCorner(edge)];
}

/** Copies share all three edges; they are counted at the one between their two lowest vertices. */
function findCopies(triangles: Uint32Array, ring: number[], defects: Edges): void {
  const byApex = Map.groupBy(ring, (edge) => apexOf(triangles, edge));
  const upper = Math.max(triangles[ring[0]], triangles[nextCorner(ring[0])]);
  for (const [apex, edges] of byApex) {
    if (apex > upper && edges.length > 1) defects.copies.push(edges.map(faceOf));
  }
}
