/**
 * The f64 steps before and after a filter. Both backends run this same code, so they agree on
 * every length to the last bit.
 */

import {
  abs,
  type bool,
  f32,
  f64,
  i32,
  inline,
  load,
  nearest,
  select,
  sqrt,
  store,
  type u32,
  type usize,
} from "./builtins.ts";
import { WEIGHT_SUM } from "../mesh/weights.ts";
import {
  BATCH_DIRECTIONS,
  BATCH_ESTIMATES,
  BATCH_FACES,
  BATCH_LENGTHS,
  BATCH_OUTCOMES,
  BATCH_RAYS,
  BATCH_WEIGHTS,
  FACE_DEGENERATE,
  FACE_FLIPPED,
  OUTCOME_FACE_SHIFT,
  OUTCOME_REVERSED,
  RAY_BYTES,
  RAY_DIRECTION,
  RAY_ORIGIN,
  RAY_STACK,
  RAY_WINDING,
  STACK_FACE_MASK,
  STACK_LAYERS_SHIFT,
  STATUS_MASK,
  STATUS_MEASURED,
  STATUS_UNMEASURED,
  WINDING_BY_COUNT,
  WINDING_NO_RAY,
} from "./layout.ts";
import { coordinate, cornerAt, flagsOf, inLatticeUnits, stackOf } from "./scene.ts";
import { estimateWinding, passesOpening, windingBehind } from "./winding_estimate.ts";

/** A cross product's terms may be 2^16 times its size before it is too rough to use. */
const MAX_CANCELLATION: f64 = 65536;
/** Halfway along a real wall the winding number is at least ½; in open air it is near 0. */
const LEAST_WALL_WINDING: f32 = 0.25;

// Line: a ray in f64, in the thread's scratch memory. Each field is 3 × f64.
const LINE_OFFSET = 0; // the origin relative to its face's first corner
const LINE_DIRECTION = 24; // the largest component is ±1
const LINE_POINT = 48; // a point of the line, in lattice units
const LINE_NORMAL = 72;
const LINE_BYTES = 96;

/** Writes the face's normal, as stored, and returns the size of the terms that made it. */
function storeNormal(scene: usize, face: i32, normal: usize): f64 {
  const a = cornerAt(scene, face, 0), b = cornerAt(scene, face, 1), c = cornerAt(scene, face, 2);
  const ux = coordinate(b, 0) - coordinate(a, 0), vx = coordinate(c, 0) - coordinate(a, 0);
  const uy = coordinate(b, 1) - coordinate(a, 1), vy = coordinate(c, 1) - coordinate(a, 1);
  const uz = coordinate(b, 2) - coordinate(a, 2), vz = coordinate(c, 2) - coordinate(a, 2);
  store<f64>(normal, uy * vz - uz * vy);
  store<f64>(normal, uz * vx - ux * vz, 8);
  store<f64>(normal, ux * vy - uy * vx, 16);
  // The last term makes any normal small enough to have underflowed count as rough.
  return abs<f64>(uy * vz) + abs<f64>(uz * vy) + abs<f64>(uz * vx) + abs<f64>(ux * vz) +
    abs<f64>(ux * vy) + abs<f64>(uy * vx) + 1e-250;
}

function dot(a: usize, b: usize): f64 {
  return coordinate(a, 0) * coordinate(b, 0) + coordinate(a, 1) * coordinate(b, 1) +
    coordinate(a, 2) * coordinate(b, 2);
}

function largestMagnitude(vector: usize): f64 {
  const x = abs<f64>(coordinate(vector, 0)), y = abs<f64>(coordinate(vector, 1));
  const z = abs<f64>(coordinate(vector, 2)), larger = select<f64>(x, y, x > y);
  return select<f64>(larger, z, larger > z);
}

/** Fills in the line's offset and direction, and tells whether f64 was enough for the direction. */
function aim(scene: usize, batch: usize, index: i32, face: i32, line: usize): bool {
  const weights = load<usize>(batch, BATCH_WEIGHTS) + index * 8;
  const second = f64(load<u32>(weights)) / f64(WEIGHT_SUM),
    third = f64(load<u32>(weights, 4)) / f64(WEIGHT_SUM);
  const a = cornerAt(scene, face, 0), b = cornerAt(scene, face, 1), c = cornerAt(scene, face, 2);
  for (let axis = 0; axis < 3; axis++) {
    const base = coordinate(a, axis);
    const offset = second * (coordinate(b, axis) - base) + third * (coordinate(c, axis) - base);
    store<f64>(line + axis * 8, offset, LINE_OFFSET);
  }

  const normal = line + LINE_NORMAL, terms = inline.always(storeNormal(scene, face, normal));
  const directions = load<usize>(batch, BATCH_DIRECTIONS);
  const along = directions == 0 ? normal : directions + index * 24;
  const largest = largestMagnitude(along), alignment = dot(along, normal) / largest;
  const isOutward = alignment > 0 != ((flagsOf(scene, face) & FACE_FLIPPED) != 0);
  for (let axis = 0; axis < 3; axis++) {
    const step = coordinate(along, axis) / largest;
    store<f64>(line + axis * 8, isOutward ? -step : step, LINE_DIRECTION);
  }
  return terms < MAX_CANCELLATION * (directions == 0 ? largest : abs<f64>(alignment));
}

/** Sets the line's point to `depth` steps of its direction from the origin. */
function moveTo(scene: usize, face: i32, line: usize, depth: f64): void {
  const corner = cornerAt(scene, face, 0);
  for (let axis = 0; axis < 3; axis++) {
    const offset = coordinate(line + LINE_OFFSET, axis) +
      depth * coordinate(line + LINE_DIRECTION, axis);
    store<f64>(line + axis * 8, inLatticeUnits(scene, corner, axis, offset), LINE_POINT);
  }
}

export function prepareRays(scene: usize, batch: usize, begin: i32, end: i32, line: usize): void {
  for (let index = begin; index < end; index++) {
    const face = load<i32>(load<usize>(batch, BATCH_FACES) + index * 4);
    const ray = load<usize>(batch, BATCH_RAYS) + index * RAY_BYTES;
    const hasNormal = (flagsOf(scene, face) & FACE_DEGENERATE) == 0;
    const isAimed = aim(scene, batch, index, face, line) && hasNormal;
    if (!isAimed) { for (let at = 0; at < 24; at += 8) store<f64>(line + at, 0, LINE_DIRECTION); }
    moveTo(scene, face, line, 0);
    for (let axis = 0; axis < 3; axis++) {
      store<i32>(
        ray + axis * 4,
        i32(nearest<f64>(coordinate(line + LINE_POINT, axis))),
        RAY_ORIGIN,
      );
      store<f32>(ray + axis * 4, f32(coordinate(line + LINE_DIRECTION, axis)), RAY_DIRECTION);
    }
    const stack = stackOf(scene, face);
    store<i32>(ray, stack, RAY_STACK);

    let estimate = f32(NaN), winding = WINDING_BY_COUNT;
    if (hasNormal && passesOpening(scene, line + LINE_POINT, line + LINE_DIRECTION)) {
      estimate = estimateWinding(
        scene,
        line + LINE_POINT,
        stack & STACK_FACE_MASK,
        line + LINE_BYTES,
      );
      winding = windingBehind(estimate, stack >> STACK_LAYERS_SHIFT);
    }
    store<f32>(load<usize>(batch, BATCH_ESTIMATES) + index * 4, estimate);
    store<i32>(ray, isAimed ? winding : WINDING_NO_RAY, RAY_WINDING);
  }
}

/** Gives each measured ray its length: NaN where f64 is too rough and the exact stage must. */
export function measureRays(scene: usize, batch: usize, begin: i32, end: i32, line: usize): void {
  for (let index = begin; index < end; index++) {
    const outcomeAt = load<usize>(batch, BATCH_OUTCOMES) + index * 4,
      outcome = load<u32>(outcomeAt);
    const lengthAt = load<usize>(batch, BATCH_LENGTHS) + index * 8;
    store<f64>(lengthAt, NaN);
    const face = load<i32>(load<usize>(batch, BATCH_FACES) + index * 4);
    if ((outcome & STATUS_MASK) != STATUS_MEASURED) continue;
    const endFace = i32(outcome >>> OUTCOME_FACE_SHIFT);
    const isSheet = endFace == (stackOf(scene, face) & STACK_FACE_MASK);
    if (isSheet) store<f64>(lengthAt, 0);
    if (isSheet || !aim(scene, batch, index, face, line)) continue;

    const depth = depthOfPlane(scene, face, endFace, line);
    if (!((outcome & OUTCOME_REVERSED ? -depth : depth) > 0)) continue;
    const estimate = load<f32>(load<usize>(batch, BATCH_ESTIMATES) + index * 4);
    if (estimate == estimate && crossesOpenAir(scene, face, line, depth)) {
      store<u32>(outcomeAt, (outcome & OUTCOME_REVERSED) | STATUS_UNMEASURED);
    } else {
      const direction = line + LINE_DIRECTION;
      store<f64>(lengthAt, abs<f64>(depth) * sqrt<f64>(dot(direction, direction)));
    }
  }
}

/** Where the line meets `endFace`'s plane; NaN if it grazes it, or starts all but in it. */
function depthOfPlane(scene: usize, face: i32, endFace: i32, line: usize): f64 {
  const normal = line + LINE_NORMAL, terms = inline.always(storeNormal(scene, endFace, normal));
  const a = cornerAt(scene, face, 0), b = cornerAt(scene, face, 1), c = cornerAt(scene, face, 2);
  const end = cornerAt(scene, endFace, 0);
  let height: f64 = 0, reach: f64 = 0;
  for (let axis = 0; axis < 3; axis++) {
    const base = coordinate(a, axis), apart = coordinate(end, axis) - base;
    height += coordinate(normal, axis) * (apart - coordinate(line + LINE_OFFSET, axis));
    reach += abs<f64>(apart) + abs<f64>(coordinate(b, axis) - base) +
      abs<f64>(coordinate(c, axis) - base);
  }
  const slope = dot(normal, line + LINE_DIRECTION);
  const isSound = terms < MAX_CANCELLATION * abs<f64>(slope) &&
    terms * reach < MAX_CANCELLATION * MAX_CANCELLATION * abs<f64>(height);
  return isSound ? height / slope : NaN;
}

/** A ray can leave through one hole and come in through another, with no crossing to show it. */
function crossesOpenAir(scene: usize, face: i32, line: usize, depth: f64): bool {
  moveTo(scene, face, line, depth / 2);
  const winding = estimateWinding(scene, line + LINE_POINT, -1, line + LINE_BYTES);
  return abs<f32>(winding) < LEAST_WALL_WINDING;
}
