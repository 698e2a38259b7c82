/** The `thickness` check: measures the walls, and reports where and how far they fall short. */

import type { Session } from "../engine/session.ts";
import { BURIED, MEASURED } from "../kernels/thickness.ts";
import { nominalSpacing, positionOf, sampleSurface } from "../mesh/sampling.ts";
import { formatBeside, formatNumber, formatSize } from "../support/text.ts";
import { sizeOf } from "../support/vector.ts";
import { weightedMedian } from "../support/weighted_median.ts";
import type { FindingList, Severity } from "./findings.ts";
import type { Model } from "./model.ts";
import { findSeamSamples } from "./seams.ts";
import { type ThicknessMap, thinSamples } from "./thickness_map.ts";
import {
  findThinRegions,
  LINK_SPACINGS,
  type RegionKind,
  type RegionSearch,
  type ThinRegion,
} from "./thin_regions.ts";
import { chooseWitnesses } from "./witnesses.ts";

/** Lengths are in mm and areas in mm². */
export interface ThicknessReport {
  method: "ray";
  /** The least wall that was asked for. */
  limit: number;
  /** The furthest apart that samples are; "faces" for one a face. */
  spacing: number | "faces";
  samples: number;
  /** Over all measured samples, the tapers of sharp edges too. Null if none was measured. */
  min: number | null;
  /** Weighted by area. */
  median: number | null;
  max: number | null;
  /** All samples below the limit, whatever their shape. */
  thinArea: number;
  /** Surface with material on both sides. */
  buriedArea: number;
  /** Surface whose ray left through a hole. */
  unmeasuredArea: number;
  /** How many samples the filter left to exact arithmetic. It can differ between backends. */
  exactFallbacks: number;
  /**
   * The factor by which to enlarge the model so that no wall is an error: 1 if none is, and null
   * if no factor would do, because a wall thins out to nothing.
   */
  passingScale: number | null;
}

export interface ThicknessResult {
  report: ThicknessReport;
  map: ThicknessMap;
  /** Below the limit: the samples of walls and details, and those on the tapers of edges. */
  thin: number[];
  tapers: number[];
}

/** Enlarging can turn harmless relief into a wall that needs more. This seldom happens twice. */
const MOST_ENLARGEMENTS = 8;
const LARGEST_USEFUL_SCALE = 1e6;

export async function checkThickness(
  session: Session,
  model: Model,
  { limit, spacing: wanted }: { limit: number; spacing?: number },
  findings: FindingList,
): Promise<ThicknessResult> {
  const { job } = session, { mesh, measures } = model;
  const samples = await job.stage(
    "sample",
    () => sampleSurface(mesh, measures, { spacing: wanted, wallLimit: limit }, job),
  );
  const caster = await model.caster();
  const walls = await job.stage("thickness", async () => {
    await session.chooseBackend(samples.faces.length);
    return await caster.cast(samples, (fraction) => job.progress("thickness", fraction));
  });

  return await job.stage("findings", async () => {
    const map: ThicknessMap = {
      mesh,
      flipped: model.orientation.flipped,
      faceAreas: measures.faceAreas,
      samples,
      walls,
    };
    const perFace = samples.spacing === Infinity;
    const spacing = perFace ? nominalSpacing(measures.area, limit) : samples.spacing;
    const thin = thinSamples(map, limit);
    const chosen = await chooseWitnesses(map, thin, LINK_SPACINGS * spacing, job);
    const search: RegionSearch = { map: chosen.map, caster, job, spacing, area: measures.area };
    const hasSeams = model.topology.shellCount > 1 &&
      model.orientation.unbalancedEdges.length === 0;
    const seams = hasSeams
      ? await findSeamSamples(map, await model.winder(), chosen.witnesses, limit)
      : new Set();
    const witnesses = chosen.witnesses.filter((sample) => !seams.has(sample));
    const regions = await findThinRegions(search, witnesses, limit);
    reportRegions(map, regions, limit, findings);
    const { min, median, max, buriedArea, unmeasuredArea } = summarise(map);
    const report: ThicknessReport = {
      method: "ray",
      limit,
      spacing: perFace ? "faces" : spacing,
      samples: samples.faces.length,
      min,
      median,
      max,
      thinArea: thin.reduce((sum, sample) => sum + samples.areas[sample], 0),
      buriedArea,
      unmeasuredArea,
      exactFallbacks: walls.exactFallbacks,
      passingScale: await findPassingScale(search, witnesses, regions, limit),
    };
    const isWall = new Uint8Array(samples.faces.length);
    for (const region of regions) {
      if (region.kind !== "edge") { for (const sample of region.samples) isWall[sample] = 1; }
    }
    return {
      report,
      map,
      thin: thin.filter((_, index) => isWall[chosen.witnessOf[index]]),
      tapers: thin.filter((_, index) =>
        !isWall[chosen.witnessOf[index]] && !seams.has(chosen.witnessOf[index])
      ),
    };
  });
}

function summarise(
  { samples: { areas }, walls }: ThicknessMap,
): Pick<ThicknessReport, "min" | "median" | "max" | "buriedArea" | "unmeasuredArea"> {
  const values = new Float64Array(areas.length), weights = new Float64Array(areas.length);
  let measured = 0, min = Infinity, max = 0, buriedArea = 0, unmeasuredArea = 0;
  for (let sample = 0; sample < areas.length; sample++) {
    const state = walls.state(sample), length = walls.lengths[sample];
    if (state === MEASURED) {
      if (length < min) min = length;
      if (length > max) max = length;
      values[measured] = length;
      weights[measured++] = areas[sample];
    } else if (state === BURIED) buriedArea += areas[sample];
    else unmeasuredArea += areas[sample];
  }
  if (measured === 0) return { min: null, median: null, max: null, buriedArea, unmeasuredArea };
  const median = weightedMedian(values.subarray(0, measured), weights.subarray(0, measured));
  return { min, median, max, buriedArea, unmeasuredArea };
}

/** Enlarging the model is the same as lowering the limit, so each factor is tried on the samples. */
async function findPassingScale(
  search: RegionSearch,
  witnesses: number[],
  regions: ThinRegion[],
  limit: number,
): Promise<number | null> {
  for (let attempt = 0, scale = 1; attempt < MOST_ENLARGEMENTS; attempt++) {
    const failing = regions.filter(({ kind }) => kind === "wall");
    if (failing.length === 0) return scale;
    const needed = limit / failing.reduce((least, { meets }) => Math.min(least, meets), Infinity);
    if (needed > LARGEST_USEFUL_SCALE) break;
    scale = roundUp(Math.max(needed, scale * 1.001));
    const lowered = limit / scale;
    regions = await findThinRegions(search, thinSamples(search.map, lowered, witnesses), lowered);
  }
  return null;
}

/** To three digits. An excess no larger than f32 noise is not rounded up: 0.8 / 0.4f is 2. */
function roundUp(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 2);
  return Number((Math.ceil(value * (1 - 2 ** -24) / step) * step).toPrecision(3));
}

const SEVERITY: Record<RegionKind, Severity> = {
  wall: "error",
  faceted: "warning",
  detail: "warning",
  edge: "note",
};

function reportRegions(
  map: ThicknessMap,
  regions: ThinRegion[],
  limit: number,
  findings: FindingList,
): void {
  // Walls drawn equally thick differ in their last bits; of those, the larger is the worse.
  const rankOf = (region: ThinRegion): number => Math.round(1e4 * region.thickness / limit);
  for (const [kind, severity] of Object.entries(SEVERITY)) {
    const ranked = regions.filter((region) => region.kind === kind)
      .sort((a, b) => (kind === "edge" ? 0 : rankOf(a) - rankOf(b)) || b.area - a.area);
    findings.add(kind === "edge" ? "sharp-edge" : "thin-wall", ranked, (region) => ({
      severity,
      message: messageFor(region, limit),
      position: positionOf(map.mesh, map.samples, region.worst),
      bounds: region.bounds,
      value: region.thickness,
      limit,
      area: region.area,
    }));
  }
}

function messageFor({ kind, bounds, thickness, meets }: ThinRegion, limit: number): string {
  const size = `${formatSize(sizeOf(bounds), 2)} mm`;
  const amount = `${formatBeside(thickness, limit)} mm`;
  if (kind === "edge") return `A sharp edge over ${size}. Its tip will print blunt.`;
  if (thickness === 0) return `A sheet with no thickness, over ${size}. It will not print.`;
  if (kind === "detail") {
    return `A small detail ${amount} thick, over ${size}. It may blur or vanish.`;
  }
  if (kind === "faceted") {
    return `A curved wall ${amount} thick, over ${size}. Finer facets may be all it needs.`;
  }
  if (meets === 0) {
    return `A wall that thins out to nothing, over ${size}. Blunt or thicken it.`;
  }
  return `A wall ${amount} thick, over ${size}. Thicken it to ${formatNumber(limit, 6)} mm.`;
}
