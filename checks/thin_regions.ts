/** Groups thin samples into connected regions, and judges how much each matters. */

import type { WallCaster } from "../kernels/thickness.ts";
import { CellClusters } from "../mesh/cell_clusters.ts";
import { connectFaces } from "../mesh/connect.ts";
import { cornersOf } from "../mesh/mesh.ts";
import { positionOf } from "../mesh/sampling.ts";
import {
  addScaled,
  type Bounds,
  centreOf,
  dot,
  emptyBounds,
  extend,
  length,
  subtract,
} from "../support/vector.ts";
import { outwardNormal, type ThicknessMap } from "./thickness_map.ts";
import { findRelief, leastNear, separateTapers } from "./thin_shapes.ts";

/**
 * - `wall`: a wall, wire or neck below the limit.
 * - `faceted`: a curved wall that falls short only as much as flat facets make it.
 * - `relief`: lettering, low ribs and the like, which carry nothing.
 * - `edge`: the taper of an edge, chamfer or thread.
 */
export type RegionKind = "wall" | "faceted" | "relief" | "edge";

export interface ThinRegion {
  kind: RegionKind;
  samples: number[];
  /** The sample with the least thickness. */
  worst: number;
  /** Of both sides of the wall. */
  area: number;
  bounds: Bounds;
  /** The highest limit that the region would surely meet. */
  meets: number;
}

/** A little over the furthest that samples of neighbouring cells lie apart. */
const LINK_SPACINGS = 1.25;
const PROBED_PER_REGION = 40;
/** The share of a region that must be low relief for the whole to count as such. */
const RELIEF_SHARE = 0.8;
/** A tube of 24 facets is this much thinner than the one that was drawn. */
const FACETING_LOSS = 0.01;

/** `spacing` is how far apart the samples are, or for one sample a face, would be by default. */
export async function findThinRegions(
  map: ThicknessMap,
  caster: WallCaster,
  thin: number[],
  { limit, spacing }: { limit: number; spacing: number },
): Promise<ThinRegion[]> {
  const { walls, tapers, wedgeWidths } = await separateTapers(map, caster, thin, limit);
  const wallCells = new CellClusters(LINK_SPACINGS * spacing);
  const regions = cluster(map, walls, wallCells).map((samples) => {
    // A wall's own thickness is that between its parallel sides, not that at its bevelled rim.
    const parallel = samples.filter((sample) => !wedgeWidths.has(sample));
    const region = describe(map, "wall", samples, parallel.length > 0 ? parallel : samples);
    for (const sample of samples) {
      region.meets = Math.min(region.meets, wedgeWidths.get(sample) ?? leastNear(map, sample));
    }
    return region;
  });

  const probed = regions.map((region) => spreadByArea(map, region));
  const isRelief = await findRelief(map, caster, probed.flat(), limit);
  let next = 0;
  regions.forEach((region, index) => {
    const votes = isRelief.slice(next, next += probed[index].length);
    if (votes.filter(Boolean).length >= RELIEF_SHARE * votes.length) region.kind = "relief";
    else if (isFaceted(map, region, probed[index], limit)) region.kind = "faceted";
  });

  // The taper around a thin wall is part of that finding, not one of its own.
  const apart = cluster(map, tapers, new CellClusters(LINK_SPACINGS * spacing)).filter(
    (samples) => {
      const beside = samples.filter((sample) =>
        wallCells.cellNear(positionOf(map.mesh, map.samples, sample)) >= 0
      );
      return 2 * beside.length < samples.length;
    },
  );
  return regions.concat(apart.map((samples) => describe(map, "edge", samples, samples)));
}

/** Joins samples that are near one another, or on the two sides of one wall. */
function cluster(map: ThicknessMap, members: number[], grid: CellClusters): number[][] {
  const { mesh, samples, walls } = map;
  const nearCells = new Int32Array(members.length), farCells = new Int32Array(members.length);
  members.forEach((sample, index) => {
    const start = positionOf(mesh, samples, sample);
    nearCells[index] = grid.add(start);
    farCells[index] = grid.add(
      addScaled(start, outwardNormal(map, sample), -walls.lengths[sample]),
    );
  });
  const clusters = grid.connect();
  nearCells.forEach((cell, index) => clusters.join(cell, farCells[index]));

  if (samples.spacing === Infinity) {
    // Each sample stands for its whole face, however far that reaches, and has its number.
    const cellOfFace = new Int32Array(samples.faces.length).fill(-1);
    members.forEach((face, index) => cellOfFace[face] = nearCells[index]);
    for (const faces of connectFaces(mesh, members)) {
      for (const face of faces) {
        clusters.join(cellOfFace[faces[0]], cellOfFace[face]);
        const opposite = cellOfFace[walls.endFace(face)];
        if (opposite >= 0) clusters.join(cellOfFace[face], opposite);
      }
    }
  }
  return clusters.group(members.keys(), (index) => nearCells[index])
    .map((group) => group.map((index) => members[index]));
}

function describe(
  map: ThicknessMap,
  kind: RegionKind,
  members: number[],
  candidates: number[],
): ThinRegion {
  const { mesh, samples, walls } = map;
  const bounds = emptyBounds();
  let area = 0;
  for (const sample of members) {
    area += samples.areas[sample];
    const start = positionOf(mesh, samples, sample);
    extend(bounds, start);
    extend(bounds, addScaled(start, outwardNormal(map, sample), -walls.lengths[sample]));
    if (samples.spacing === Infinity) {
      cornersOf(mesh, sample).forEach((corner) => extend(bounds, corner));
    }
  }
  return {
    kind,
    samples: members,
    worst: thinnestOf(map, candidates, bounds),
    area,
    bounds,
    meets: Infinity,
  };
}

/** Of samples that are equally thin, as on an even wall, the one nearest the middle. */
function thinnestOf(
  { mesh, samples, walls }: ThicknessMap,
  candidates: number[],
  bounds: Bounds,
): number {
  const least = candidates.reduce((low, sample) => Math.min(low, walls.lengths[sample]), Infinity);
  const middle = centreOf(bounds);
  let best = candidates[0], nearest = Infinity;
  for (const sample of candidates) {
    if (walls.lengths[sample] > least * (1 + 1e-9)) continue;
    const distance = length(subtract(positionOf(mesh, samples, sample), middle));
    if (distance < nearest) [best, nearest] = [sample, distance];
  }
  return best;
}

/** Samples at equal steps of area, so that a crowd of tiny faces has no extra say. */
function spreadByArea({ samples }: ThicknessMap, region: ThinRegion): number[] {
  if (region.samples.length <= PROBED_PER_REGION) return region.samples;
  const step = region.area / PROBED_PER_REGION, chosen: number[] = [];
  let due = step / 2;
  for (const sample of region.samples) {
    due -= samples.areas[sample];
    for (; due <= 0 && chosen.length < PROBED_PER_REGION; due += step) chosen.push(sample);
  }
  return chosen;
}

/** Only just thin, and with neighbouring facets at a slight angle, as no flat wall or box has. */
function isFaceted(
  map: ThicknessMap,
  region: ThinRegion,
  probed: number[],
  limit: number,
): boolean {
  if (map.walls.lengths[region.worst] < (1 - FACETING_LOSS) * limit) return false;
  const normals = probed.map((sample) => outwardNormal(map, sample));
  return normals.some((a) => normals.some((b) => dot(a, b) > 0.9 && dot(a, b) < 0.9999));
}
