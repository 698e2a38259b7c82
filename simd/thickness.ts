/** Finds where a ray's wall ends, or says that f32 cannot tell. The twin of shaders/thickness.wgsl. */

import { type f32, type i32, load, store, type usize } from "./builtins.ts";
import {
  HIT_BYTES,
  HIT_EXITS,
  HIT_FACE,
  HIT_FAR,
  HIT_NEAR,
  keptEveryHit,
  TRACE_COUNT,
  TRACE_HITS,
  TRACE_HORIZON,
  TRACE_TOTAL,
} from "./trace.ts";
import { walk } from "./walk.ts";
import {
  BATCH_OUTCOMES,
  BATCH_RAYS,
  OUTCOME_FACE_SHIFT,
  OUTCOME_REVERSED,
  RAY_BYTES,
  RAY_STACK,
  RAY_WINDING,
  STACK_FACE_MASK,
  STACK_LAYERS_SHIFT,
  STATUS_BURIED,
  STATUS_MEASURED,
  STATUS_UNMEASURED,
  STATUS_UNSURE,
  WINDING_BY_COUNT,
  WINDING_NO_RAY,
} from "./layout.ts";
import { measureRays, prepareRays } from "./rays.ts";

function filterRays(scene: usize, batch: usize, begin: i32, end: i32, scratch: usize): void {
  for (let index = begin; index < end; index++) {
    const ray = load<usize>(batch, BATCH_RAYS) + index * RAY_BYTES;
    store<i32>(load<usize>(batch, BATCH_OUTCOMES) + index * 4, filterRay(scene, ray, scratch));
  }
}

/** The CPU path's three steps in one pass, while the rays are still in cache. */
export function castRays(scene: usize, batch: usize, begin: i32, end: i32, scratch: usize): void {
  prepareRays(scene, batch, begin, end, scratch);
  filterRays(scene, batch, begin, end, scratch);
  measureRays(scene, batch, begin, end, scratch);
}

function filterRay(scene: usize, ray: usize, trace: usize): i32 {
  let behind = load<i32>(ray, RAY_WINDING);
  if (behind == WINDING_NO_RAY || !walk(scene, ray, 1, trace, 0)) return STATUS_UNSURE;
  if (behind == WINDING_BY_COUNT) behind = load<i32>(trace, TRACE_TOTAL);

  // Nothing else passes through the origin, or the walk would have doubted it.
  const stack = load<i32>(ray, RAY_STACK), inFront = behind - (stack >> STACK_LAYERS_SHIFT);
  if (behind != 0) return inFront == 0 ? findWallEnd(trace, behind) : STATUS_BURIED;
  if (inFront == 0) return STATUS_MEASURED | (stack & STACK_FACE_MASK) << OUTCOME_FACE_SHIFT;
  if (!walk(scene, ray, -1, trace, 0)) return STATUS_UNSURE;
  return findWallEnd(trace, inFront) | OUTCOME_REVERSED;
}

/** Steps through the kept hits, as long as their order is proved, until the winding number is 0. */
function findWallEnd(trace: usize, winding: i32): i32 {
  const end = trace + TRACE_HITS + load<i32>(trace, TRACE_COUNT) * HIT_BYTES;
  for (let hit = trace + TRACE_HITS; hit < end; hit += HIT_BYTES) {
    const next = hit + HIT_BYTES;
    const nextNear = next < end ? load<f32>(next, HIT_NEAR) : load<f32>(trace, TRACE_HORIZON);
    if (load<f32>(hit, HIT_FAR) >= nextNear) return STATUS_UNSURE;
    winding -= load<i32>(hit, HIT_EXITS);
    if (winding == 0) return STATUS_MEASURED | load<i32>(hit, HIT_FACE) << OUTCOME_FACE_SHIFT;
  }
  return keptEveryHit(trace) ? STATUS_UNMEASURED : STATUS_UNSURE;
}
