/**
 * How the kernels read a dirty mesh. A few flipped or repeated faces would spoil the winding number
 * of every ray through them, so they are turned or passed over. The mesh itself never changes.
 */

import { COLLAPSED, faceOf, ringOf } from "./half_edges.ts";
import type { Measures } from "./measures.ts";
import { faceCount, type Mesh } from "./mesh.ts";
import type { Topology } from "./topology.ts";

export interface Orientation {
  /** Faces that disagree with the greater part, by area, of the surface they are joined to. */
  strayFaces: number[];
  /** With the strays turned, the model's volume is negative. */
  insideOut: boolean;
  /** 1 for each face that is read reversed: the strays, or if `insideOut` all the others. */
  flipped: Uint8Array;
  /** Repeated faces, if leaving them out brings the surface nearer to closed. */
  ignoredFaces: number[];
  /** Edges that more faces run along one way than the other. With none, winding numbers are whole. */
  unbalancedEdges: number[];
}

export function orient(mesh: Mesh, topology: Topology, measures: Measures): Orientation {
  const strayFaces = findStrayFaces(mesh, topology, measures);
  let volume = measures.signedVolume;
  for (const face of strayFaces) volume -= 2 * measures.faceVolumes[face];
  const insideOut = volume < 0;
  const flipped = new Uint8Array(faceCount(mesh)).fill(Number(insideOut));
  for (const face of strayFaces) flipped[face] ^= 1;

  const withRepeats = findUnbalancedEdges(mesh, topology, flipped, []);
  if (withRepeats.length > 0 && topology.repeatedFaces.length > 0) {
    const ignoredFaces = topology.repeatedFaces;
    const unbalancedEdges = findUnbalancedEdges(mesh, topology, flipped, ignoredFaces);
    if (unbalancedEdges.length < withRepeats.length) {
      return { strayFaces, insideOut, flipped, ignoredFaces, unbalancedEdges };
    }
  }
  return { strayFaces, insideOut, flipped, ignoredFaces: [], unbalancedEdges: withRepeats };
}

/** Spreads an orientation across edges of exactly two faces, from each place where two disagree. */
function findStrayFaces(mesh: Mesh, topology: Topology, { faceAreas }: Measures): number[] {
  const { triangles } = mesh, { mates } = topology;
  const strays: number[] = [];
  if (topology.misorientedEdges.length === 0) return strays;
  const sides = new Int8Array(faceCount(mesh));
  for (const seed of topology.misorientedEdges.map(faceOf)) {
    if (sides[seed] !== 0) continue;
    sides[seed] = 1;
    const patch = [seed];
    let vote = 0;
    for (const face of patch) {
      vote += sides[face] * faceAreas[face];
      for (let edge = 3 * face; edge < 3 * face + 3; edge++) {
        const mate = mates[edge];
        if (mate === COLLAPSED || mates[mate] !== edge || sides[faceOf(mate)] !== 0) continue;
        sides[faceOf(mate)] = triangles[edge] === triangles[mate] ? -sides[face] : sides[face];
        patch.push(faceOf(mate));
      }
    }
    for (const face of patch) if (sides[face] === (vote < 0 ? 1 : -1)) strays.push(face);
  }
  return strays;
}

function findUnbalancedEdges(
  { triangles }: Mesh,
  topology: Topology,
  flipped: Uint8Array,
  ignoredFaces: number[],
): number[] {
  const { mates } = topology;
  const ignored = new Uint8Array(flipped.length);
  const suspects = new Set(
    topology.boundaryEdges.concat(topology.nonManifoldEdges, topology.misorientedEdges),
  );
  for (const face of ignoredFaces) ignored[face] = 1;
  // Turning a face can also unbalance a sound edge, where the surface has only one side.
  if (topology.misorientedEdges.length > 0) {
    mates.forEach((mate, edge) => {
      const turnedAlone = mate > edge && flipped[faceOf(edge)] !== flipped[faceOf(mate)];
      if (turnedAlone && mates[mate] === edge) suspects.add(edge);
    });
  }
  return [...suspects].filter((edge) => {
    let balance = 0;
    for (const member of ringOf(mates, edge)) {
      if (ignored[faceOf(member)]) continue;
      const forwards = triangles[member] === triangles[edge];
      balance += forwards === (flipped[faceOf(member)] === 0) ? 1 : -1;
    }
    return balance !== 0;
  });
}
