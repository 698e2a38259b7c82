/** The `surface` check: a summary of creases, flats and how coarse the facets are. It makes no findings. */

import { faceOf, nextCorner } from "../mesh/half_edges.ts";
import { DisjointSets } from "../support/disjoint_sets.ts";
import type { Job } from "../support/job.ts";
import { List } from "../support/list.ts";
import { weightedMedian } from "../support/weighted_median.ts";
import type { Model } from "./model.ts";

/** Lengths are in mm and areas in mm². */
export interface SurfaceReport {
  /** Edges at which the surface turns by more than 31°, and their length. */
  sharpEdges: number;
  sharpEdgeLength: number;
  /** Plane regions, other than the facets of a curve, and their area. */
  flatRegions: number;
  flatArea: number;
  /** How far facets typically stray from the curve that they stand for; null if nothing curves. */
  chordError: number | null;
}

/** Just above 30°, so that twelve facets make a circle. */
const SHARP_RADIANS = 31 * Math.PI / 180, FLAT_RADIANS = 1e-3;
/** A plane region that curves away along its rim must be this much of the surface to count. */
const LARGE_FLAT_SHARE = 0.05;

export async function describeSurface(model: Model, job: Job): Promise<SurfaceReport> {
  const { mesh: { positions, triangles }, topology: { mates }, measures: { faceAreas, area } } =
    model;
  const normals = await unitNormals(model, job),
    planes = new DisjointSets(faceAreas.length),
    curves = new Uint8Array(faceAreas.length);
  const errors = new List(Float64Array), weights = new List(Float64Array);
  let sharpEdges = 0, sharpEdgeLength = 0;
  await job.inBlocks(mates.length, (begin, end) => {
    for (let edge = begin; edge < end; edge++) {
      const mate = mates[edge], own = faceOf(edge), other = faceOf(mate);
      if (mate <= edge || mates[mate] !== edge || faceAreas[own] === 0 || faceAreas[other] === 0) {
        continue;
      }
      const turn = 2 * Math.asin(Math.min(1, distance(normals, own, other) / 2));
      const length = distance(positions, triangles[edge], triangles[nextCorner(edge)]);
      if (turn > SHARP_RADIANS) {
        sharpEdges++;
        sharpEdgeLength += length;
      } else if (turn > FLAT_RADIANS) {
        // A chord of width w, on a curve that turns by θ at each vertex, sags by w θ / 8.
        const narrower = Math.min(faceAreas[own], faceAreas[other]);
        errors.push(2 * narrower / length * turn / 8);
        weights.push(narrower);
        curves[own] = curves[other] = 1;
      } else planes.join(own, other);
    }
  });

  const planeAreas = new Float64Array(faceAreas.length);
  for (let face = 0; face < faceAreas.length; face++) {
    planeAreas[planes.find(face)] += faceAreas[face];
    curves[planes.find(face)] |= curves[face];
  }
  const flats = planeAreas.filter((part, plane) =>
    part > (curves[plane] ? LARGE_FLAT_SHARE * area : 0)
  );
  return {
    sharpEdges,
    sharpEdgeLength,
    flatRegions: flats.length,
    flatArea: flats.reduce((sum, part) => sum + part, 0),
    chordError: errors.length > 0 ? weightedMedian(errors.view(), weights.view()) : null,
  };
}

function distance(points: Float64Array, a: number, b: number): number {
  const x = points[3 * a] - points[3 * b],
    y = points[3 * a + 1] - points[3 * b + 1],
    z = points[3 * a + 2] - points[3 * b + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

async function unitNormals(
  { mesh: { positions, triangles }, measures, orientation }: Model,
  job: Job,
): Promise<Float64Array> {
  const normals = new Float64Array(triangles.length);
  await job.inBlocks(triangles.length / 3, (begin, end) => {
    for (let face = begin; face < end; face++) {
      const a = 3 * triangles[3 * face],
        b = 3 * triangles[3 * face + 1],
        c = 3 * triangles[3 * face + 2];
      const scale = (orientation.flipped[face] ? -0.5 : 0.5) / measures.faceAreas[face];
      for (let axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++) {
        normals[3 * face + axis] = scale *
          ((positions[b + u] - positions[a + u]) * (positions[c + v] - positions[a + v]) -
            (positions[b + v] - positions[a + v]) * (positions[c + u] - positions[a + u]));
      }
    }
  });
  return normals;
}
