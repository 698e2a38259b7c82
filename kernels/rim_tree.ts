/** A hierarchy over the open edges of a mesh, in which far stretches stand in for their edges. */

import { type Mesh, vertexAt } from "../mesh/mesh.ts";
import {
  addScaled,
  type Bounds,
  boundsOf,
  centreOf,
  cross,
  length,
  scaled,
  sizeOf,
  subtract,
  type Vec3,
} from "../support/vector.ts";

/**
 * One edge, a stretch of a rim, or several whole rims. A stretch is its chord plus the closed loop
 * between the two, and a closed loop seen from afar is a dipole.
 */
export interface RimNode {
  /** Absent for whole rims. */
  chord: [Vec3, Vec3] | undefined;
  /** Absent for one edge. */
  children: [RimNode, RimNode] | undefined;
  bounds: Bounds;
  centre: Vec3;
  radius: number;
  /** The area normal of a surface across the closed loops, and that surface's unsigned area. */
  areaNormal: Vec3;
  area: number;
}

export function buildRimTree(mesh: Mesh, rims: number[][]): RimNode {
  return groupRims(rims.map((rim) => {
    const points = rim.concat(rim[0]).map((vertex) => vertexAt(mesh, vertex));
    return { ...spanStretch(points, 0, rim.length), chord: undefined };
  }));
}

function nodeOf(
  chord: RimNode["chord"],
  children: RimNode["children"],
  corners: Vec3[],
  areaNormal: Vec3,
  area: number,
): RimNode {
  const bounds = boundsOf(corners);
  return {
    chord,
    children,
    bounds,
    centre: centreOf(bounds),
    radius: length(sizeOf(bounds)) / 2,
    areaNormal,
    area,
  };
}

/** `gap` is the area normal of the triangle between the children's chords and the parent's. */
function join(first: RimNode, second: RimNode, chord: RimNode["chord"], gap: Vec3): RimNode {
  const corners = [first.bounds.min, first.bounds.max, second.bounds.min, second.bounds.max];
  const areaNormal = addScaled(addScaled(first.areaNormal, second.areaNormal, 1), gap, 1);
  return nodeOf(
    chord,
    [first, second],
    corners,
    areaNormal,
    first.area + second.area + length(gap),
  );
}

function spanStretch(points: Vec3[], begin: number, end: number): RimNode {
  const chord: [Vec3, Vec3] = [points[begin], points[end]];
  if (end - begin === 1) return nodeOf(chord, undefined, chord, [0, 0, 0], 0);
  const middle = (begin + end) >> 1;
  const doubleGap = cross(subtract(points[middle], chord[0]), subtract(chord[1], chord[0]));
  const gap = scaled(doubleGap, 0.5);
  return join(spanStretch(points, begin, middle), spanStretch(points, middle, end), chord, gap);
}

function groupRims(rims: RimNode[]): RimNode {
  if (rims.length === 1) return rims[0];
  const size = sizeOf(boundsOf(rims.map(({ centre }) => centre))),
    axis = size.indexOf(Math.max(...size));
  rims.sort((a, b) => a.centre[axis] - b.centre[axis]);
  const half = rims.length >> 1;
  return join(groupRims(rims.slice(0, half)), groupRims(rims.slice(half)), undefined, [0, 0, 0]);
}
