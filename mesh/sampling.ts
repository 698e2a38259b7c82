/** Points spread over a surface by area, with at least one on every face. */

import { CaliperError } from "../support/errors.ts";
import type { Job } from "../support/job.ts";
import { formatNumber } from "../support/text.ts";
import type { Vec3 } from "../support/vector.ts";
import { FaceGrid } from "./face_grid.ts";
import type { Measures } from "./measures.ts";
import type { Mesh } from "./mesh.ts";
import { WEIGHT_SUM } from "./weights.ts";

const CENTROID_WEIGHT = WEIGHT_SUM / 3;

/** Places strictly inside faces. */
export interface SurfacePoints {
  faces: Uint32Array;
  /** Two a point: the weights of its face's second and third corners. */
  weights: Uint32Array;
}

/** In order of face, then of `FaceGrid` column and row. */
export interface Samples extends SurfacePoints {
  /** The area of each sample's cell. A face's cells add up to the face. */
  areas: Float64Array;
  /** Infinity for one sample a face. */
  spacing: number;
}

/** The most samples, beyond one a face, that a chosen spacing may ask for. */
const MAX_EXTRA_SAMPLES = 30_000_000;
/** The default spacing gives the surface between these many squares. */
const FEWEST_SQUARES = 20_000;
const MOST_SQUARES = 250_000;
/** Slivers take more samples than their area suggests; the default spacing widens to hold this. */
const DEFAULT_EXTRA_SAMPLES = 750_000;
/** Cell centres line up with a CAD part's edges and diagonals. Slightly off, they do not tie. */
const PLACE_ALONG = 0.5137;
const PLACE_UP = 0.4781;

/** Half the wall limit, but finer on a small model and coarser on a large one. */
export function nominalSpacing(area: number, wallLimit: number): number {
  if (area === 0) return wallLimit / 2;
  const finest = Math.sqrt(area / MOST_SQUARES), coarsest = Math.sqrt(area / FEWEST_SQUARES);
  return Math.min(Math.max(wallLimit / 2, finest), coarsest);
}

/** Samples at `spacing` (Infinity: face centroids), or by default at one that suits the model and is not below `finest`. */
export async function sampleSurface(
  mesh: Mesh,
  measures: Measures,
  request: { spacing?: number; wallLimit: number; finest?: number },
  job: Job,
): Promise<Samples> {
  const { spacing, count } = request.spacing === undefined
    ? await widen(
      mesh,
      measures,
      Math.max(nominalSpacing(measures.area, request.wallLimit), request.finest ?? 0),
      DEFAULT_EXTRA_SAMPLES,
      job,
    )
    : await widen(mesh, measures, request.spacing, MAX_EXTRA_SAMPLES, job);
  if (request.spacing !== undefined && spacing !== request.spacing) {
    throw new CaliperError(
      "too-large",
      `a spacing of ${request.spacing} mm needs over ${formatNumber(MAX_EXTRA_SAMPLES)} samples ` +
        `on this model; ${formatNumber(spacing * 1.01)} mm would fit`,
    );
  }

  const samples: Samples = {
    faces: new Uint32Array(count),
    weights: new Uint32Array(2 * count),
    areas: new Float64Array(count),
    spacing,
  };
  const grid = new FaceGrid(mesh, spacing);
  let next = 0;
  await job.inBlocks(measures.faceAreas.length, (begin, end) => {
    for (let face = begin; face < end; face++) {
      const area = measures.faceAreas[face];
      if (spacing !== Infinity) grid.load(face, area);
      if (grid.columns > 1) {
        next = sampleCells(grid, face, area, samples, next);
        continue;
      }
      samples.faces[next] = face;
      samples.weights[2 * next] = samples.weights[2 * next + 1] = CENTROID_WEIGHT;
      samples.areas[next++] = area;
    }
  });
  return samples;
}

/** Widens a spacing until it takes at most `budget` samples beyond one a face. */
async function widen(
  mesh: Mesh,
  { area, faceAreas }: Measures,
  wanted: number,
  budget: number,
  job: Job,
): Promise<{ spacing: number; count: number }> {
  if (wanted === Infinity) return { spacing: wanted, count: faceAreas.length };
  const allowed = faceAreas.length + budget;
  // No cell is larger than a square of the spacing, so anything finer cannot fit.
  for (let spacing = Math.max(wanted, Math.sqrt(area / allowed));;) {
    const grid = new FaceGrid(mesh, spacing);
    let count = 0;
    await job.inBlocks(faceAreas.length, (begin, end) => {
      for (let face = begin; face < end; face++) {
        grid.load(face, faceAreas[face]);
        count += grid.cellCount();
      }
    });
    if (count <= allowed) return { spacing, count };
    spacing *= Math.max(1.1, Math.sqrt((count - faceAreas.length) / budget));
  }
}

function sampleCells(
  grid: FaceGrid,
  face: number,
  area: number,
  samples: Samples,
  next: number,
): number {
  // Every corner keeps a weight of at least 1, so that no sample lies on an edge.
  const whole = (weight: number): number => 1 + Math.floor(Math.max(0, weight) * (WEIGHT_SUM - 4));
  for (let column = 0; column < grid.columns; column++) {
    const rows = grid.rows(column);
    const cellArea = area * grid.share(column) / rows;
    for (let row = 0; row < rows; row++) {
      grid.weigh((column + PLACE_ALONG) / grid.columns, (row + PLACE_UP) / rows);
      samples.faces[next] = face;
      samples.weights[2 * next] = whole(grid.weights[1]);
      samples.weights[2 * next + 1] = whole(grid.weights[2]);
      samples.areas[next++] = cellArea;
    }
  }
  return next;
}

export function centroidsOf(faces: ArrayLike<number>): SurfacePoints {
  return {
    faces: Uint32Array.from(faces),
    weights: new Uint32Array(2 * faces.length).fill(CENTROID_WEIGHT),
  };
}

/** The point of a face with these shares of its second and third corners. */
export function pointInFace(mesh: Mesh, face: number, second: number, third: number): Vec3 {
  const { positions, triangles } = mesh;
  const a = 3 * triangles[3 * face],
    b = 3 * triangles[3 * face + 1],
    c = 3 * triangles[3 * face + 2];
  const point: Vec3 = [0, 0, 0];
  for (let axis = 0; axis < 3; axis++) {
    const base = positions[a + axis];
    point[axis] = base +
      (second * (positions[b + axis] - base) + third * (positions[c + axis] - base));
  }
  return point;
}

export function positionOf(mesh: Mesh, { faces, weights }: SurfacePoints, index: number): Vec3 {
  const second = weights[2 * index] / WEIGHT_SUM, third = weights[2 * index + 1] / WEIGHT_SUM;
  return pointInFace(mesh, faces[index], second, third);
}
