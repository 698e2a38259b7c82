/** What is connected to what, and every defect that shows in the indices. */

import { collinear } from "../exact/collinear.ts";
import { DisjointSets } from "../support/disjoint_sets.ts";
import type { Job } from "../support/job.ts";
import { type Edges, findEdges } from "./edges.ts";
import { COLLAPSED, faceOf, nextCorner, previousCorner } from "./half_edges.ts";
import { faceCount, type Mesh } from "./mesh.ts";

export interface Topology extends Edges {
  /** Vertices around which the faces form several fans, with no edge in common. */
  nonManifoldVertices: number[];
  /** Faces of exactly zero area. */
  degenerateFaces: number[];
  /** Shells are joined by edges. A face with two identical corners has shell −1. */
  shellOfFace: Int32Array;
  shellCount: number;
}

export async function findTopology(mesh: Mesh, job: Job): Promise<Topology> {
  const edges = await findEdges(mesh, job), { mates } = edges;
  return {
    ...edges,
    ...await findShells(mates, job),
    nonManifoldVertices: await findPinches(mesh, mates, job),
    degenerateFaces: await findDegenerateFaces(mesh, job),
  };
}

export async function findShells(
  mates: Int32Array,
  job: Job,
): Promise<Pick<Topology, "shellOfFace" | "shellCount">> {
  const shellOfFace = new Int32Array(mates.length / 3);
  const faces = new DisjointSets(shellOfFace.length);
  await job.inBlocks(mates.length, (begin, end) => {
    for (let edge = begin; edge < end; edge++) {
      if (mates[edge] > edge) faces.join(faceOf(edge), faceOf(mates[edge]));
    }
  });
  let shellCount = 0;
  await job.inBlocks(shellOfFace.length, (begin, end) => {
    for (let face = begin; face < end; face++) {
      const root = faces.find(face);
      if (mates[3 * face] === COLLAPSED) shellOfFace[face] = -1;
      else shellOfFace[face] = root === face ? shellCount++ : shellOfFace[root];
    }
  });
  return { shellOfFace, shellCount };
}

/** Floods each fan of corners once. A vertex at which a second flood starts is a pinch. */
async function findPinches(mesh: Mesh, mates: Int32Array, job: Job): Promise<number[]> {
  const { triangles } = mesh;
  const isFlooded = new Uint8Array(mates.length);
  const fanCounts = new Uint32Array(mesh.positions.length / 3);
  const pinches: number[] = [], pending: number[] = [];
  const spreadOver = (edge: number, vertex: number): void => {
    const mate = mates[edge], corner = triangles[mate] === vertex ? mate : nextCorner(mate);
    if (!isFlooded[corner]) pending.push(corner);
    isFlooded[corner] = 1;
  };
  await job.inBlocks(mates.length, (begin, end) => {
    for (let first = begin; first < end; first++) {
      if (isFlooded[first] || mates[first] === COLLAPSED) continue;
      const vertex = triangles[first];
      if (++fanCounts[vertex] === 2) pinches.push(vertex);
      isFlooded[first] = 1;
      for (let corner: number | undefined = first; corner !== undefined; corner = pending.pop()) {
        spreadOver(corner, vertex);
        spreadOver(previousCorner(corner), vertex);
      }
    }
  });
  return pinches;
}

async function findDegenerateFaces(mesh: Mesh, job: Job): Promise<number[]> {
  const { positions, triangles } = mesh;
  const degenerate: number[] = [];
  await job.inBlocks(faceCount(mesh), (begin, end) => {
    for (let face = begin; face < end; face++) {
      const a = triangles[3 * face], b = triangles[3 * face + 1], c = triangles[3 * face + 2];
      if (a === b || b === c || c === a || collinear(positions, a, b, c)) degenerate.push(face);
    }
  });
  return degenerate;
}
