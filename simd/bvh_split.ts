/** Splits a run of face boxes in two by the surface-area heuristic over bins. */

import {
  type bool,
  f32,
  f32x4,
  i32,
  i32x4,
  inline,
  load,
  min,
  select,
  store,
  usize,
  v128,
} from "./builtins.ts";
import { BOX_BYTES } from "./layout.ts";

// Range: a run of boxes, its bounds, and the bounds of its doubled centres (low + high).
export const RANGE_LOW = 0;
export const RANGE_HIGH = 16;
const RANGE_CENTRE_LOW = 32;
const RANGE_CENTRE_HIGH = 48;
export const RANGE_BEGIN = 64;
export const RANGE_END = 68;
export const RANGE_BYTES = 80;

// Bin: low corner, high corner, count, and the cost of everything from it upwards.
const BIN_HIGH = 16;
const BIN_COUNT = 32;
const BIN_COST_ABOVE = 36;
const BIN_BYTES = 48;
const MAX_BINS = 16;
const AXIS_BYTES = MAX_BINS * BIN_BYTES;
export const BINS_BYTES = 3 * AXIS_BYTES;

/** Beyond the lattice, and finite: a shader may do anything with infinity. */
export const FAR: f32 = 1e12;
/** Adding this to a small f32 leaves its nearest whole number in the low bits. */
const ROUNDER: f32 = 12582912;
/** Larger runs are binned from an even sample of this many boxes. */
const BINNED_BOXES = 512;

export function countOf(range: usize): i32 {
  return i32((load<usize>(range, RANGE_END) - load<usize>(range, RANGE_BEGIN)) / BOX_BYTES);
}

export function halfArea(low: v128, high: v128): f32 {
  const size = f32x4.sub(high, low);
  const x = f32x4.extract_lane(size, 0);
  const y = f32x4.extract_lane(size, 1);
  return x * y + (x + y) * f32x4.extract_lane(size, 2);
}

/** Fills in `range` for the boxes from `begin` up to `end`. */
export function describeRange(range: usize, begin: usize, end: usize): void {
  let low = f32x4.splat(FAR), high = f32x4.splat(-FAR);
  let centreLow = low, centreHigh = high;
  for (let box = begin; box < end; box += BOX_BYTES) {
    const boxLow = v128.load(box), boxHigh = v128.load(box, 16);
    const centre = f32x4.add(boxLow, boxHigh);
    low = f32x4.pmin(low, boxLow);
    high = f32x4.pmax(high, boxHigh);
    centreLow = f32x4.pmin(centreLow, centre);
    centreHigh = f32x4.pmax(centreHigh, centre);
  }
  v128.store(range, low, RANGE_LOW);
  v128.store(range, high, RANGE_HIGH);
  v128.store(range, centreLow, RANGE_CENTRE_LOW);
  v128.store(range, centreHigh, RANGE_CENTRE_HIGH);
  store<usize>(range, begin, RANGE_BEGIN);
  store<usize>(range, end, RANGE_END);
}

/** Leaves the lower part in `range` and puts the upper in `upper`. Neither is empty. */
export function splitRange(range: usize, upper: usize, bins: usize, inHalf: bool): void {
  const begin = load<usize>(range, RANGE_BEGIN), end = load<usize>(range, RANGE_END);
  let middle = inHalf ? begin : partitionAtBestPlane(range, bins);
  if (middle == begin || middle == end) middle = begin + usize(countOf(range) >> 1) * BOX_BYTES;
  describeRange(range, begin, middle);
  describeRange(upper, middle, end);
}

/** Returns the first box of the upper part. */
function partitionAtBestPlane(range: usize, bins: usize): usize {
  const binCount = min<i32>(MAX_BINS, 4 + (countOf(range) >> 3));
  const origin = v128.load(range, RANGE_CENTRE_LOW);
  const extent = f32x4.pmax(f32x4.sub(v128.load(range, RANGE_CENTRE_HIGH), origin), f32x4.splat(1));
  const toBins = f32x4.div(f32x4.splat(f32(binCount) - 0.02), extent);
  fillBins(range, bins, binCount, origin, toBins);

  let bestCost = f32(Infinity), bestAxis = -1, bestBin = 0;
  for (let axis = 0; axis < 3; axis++) {
    const first = bins + axis * AXIS_BYTES;
    let low = f32x4.splat(FAR), high = f32x4.splat(-FAR), count = 0;
    for (let bin = first + (binCount - 1) * BIN_BYTES; bin > first; bin -= BIN_BYTES) {
      low = f32x4.pmin(low, v128.load(bin));
      high = f32x4.pmax(high, v128.load(bin, BIN_HIGH));
      count += load<i32>(bin, BIN_COUNT);
      store<f32>(bin, inline.always(costOf(low, high, count)), BIN_COST_ABOVE);
    }
    low = f32x4.splat(FAR), high = f32x4.splat(-FAR), count = 0;
    for (let above = 1; above < binCount; above++) {
      const bin = first + (above - 1) * BIN_BYTES;
      low = f32x4.pmin(low, v128.load(bin));
      high = f32x4.pmax(high, v128.load(bin, BIN_HIGH));
      count += load<i32>(bin, BIN_COUNT);
      const cost = inline.always(costOf(low, high, count)) +
        load<f32>(bin, BIN_BYTES + BIN_COST_ABOVE);
      if (cost < bestCost) bestCost = cost, bestAxis = axis, bestBin = above;
    }
  }
  if (bestAxis < 0) return load<usize>(range, RANGE_BEGIN);

  v128.store(bins, f32x4.add(origin, f32x4.div(f32x4.splat(f32(bestBin) - 0.01), toBins)));
  return partition(range, bestAxis, load<f32>(bins + bestAxis * 4));
}

/** Faces are tested four at a time, so a part costs its area times its packets. */
function costOf(low: v128, high: v128, count: i32): f32 {
  const cost = inline.always(halfArea(low, high)) * f32((count + 3) >> 2);
  return select<f32>(cost, f32(Infinity), count > 0);
}

function fillBins(range: usize, bins: usize, binCount: i32, origin: v128, toBins: v128): void {
  for (let axis = 0; axis < 3; axis++) {
    for (let i = 0, bin = bins + axis * AXIS_BYTES; i < binCount; i++, bin += BIN_BYTES) {
      v128.store(bin, f32x4.splat(FAR));
      v128.store(bin, f32x4.splat(-FAR), BIN_HIGH);
      store<i32>(bin, 0, BIN_COUNT);
    }
  }
  const end = load<usize>(range, RANGE_END);
  const stride = usize((countOf(range) / BINNED_BOXES) | 1) * BOX_BYTES;
  for (let box = load<usize>(range, RANGE_BEGIN); box < end; box += stride) {
    const low = v128.load(box), high = v128.load(box, 16);
    const place = f32x4.mul(f32x4.sub(f32x4.add(low, high), origin), toBins);
    const index = v128.and(
      f32x4.add(f32x4.sub(place, f32x4.splat(0.49)), f32x4.splat(ROUNDER)),
      i32x4.splat(MAX_BINS - 1),
    );
    inline.always(addToBin(bins, i32x4.extract_lane(index, 0), low, high));
    inline.always(addToBin(bins + AXIS_BYTES, i32x4.extract_lane(index, 1), low, high));
    inline.always(addToBin(bins + 2 * AXIS_BYTES, i32x4.extract_lane(index, 2), low, high));
  }
}

function addToBin(firstBin: usize, index: i32, low: v128, high: v128): void {
  const bin = firstBin + index * BIN_BYTES;
  v128.store(bin, f32x4.pmin(v128.load(bin), low));
  v128.store(bin, f32x4.pmax(v128.load(bin, BIN_HIGH), high), BIN_HIGH);
  store<i32>(bin, load<i32>(bin, BIN_COUNT) + 1, BIN_COUNT);
}

/** Moves the boxes whose doubled centre is below `plane` to the front, without a branch. */
function partition(range: usize, axis: i32, plane: f32): usize {
  const end = load<usize>(range, RANGE_END);
  let middle = load<usize>(range, RANGE_BEGIN);
  for (let box = middle; box < end; box += BOX_BYTES) {
    const isBelow = load<f32>(box + axis * 4) + load<f32>(box + axis * 4, 16) < plane;
    const low = v128.load(box), high = v128.load(box, 16);
    v128.store(box, v128.load(middle));
    v128.store(box, v128.load(middle, 16), 16);
    v128.store(middle, low);
    v128.store(middle, high, 16);
    middle += i32(isBelow) * BOX_BYTES;
  }
  return middle;
}
