/** What a walk found: the sum of its crossings, and the nearest few in order. */

import {
  type bool,
  type f32,
  type i32,
  load,
  max,
  min,
  store,
  type usize,
  v128,
} from "./builtins.ts";
import { NEAREST_HITS } from "./layout.ts";

// Trace: at the start of the thread's scratch memory.
export const TRACE_TOTAL = 0; // i32: the sum of all crossings' exits
export const TRACE_COUNT = 4; // i32: how many hits are kept, or how many candidates were found
export const TRACE_HORIZON = 8; // f32: no crossing that was not kept is nearer than this
export const TRACE_LANES = 16; // 2 × v128: a packet's near and far depths
export const TRACE_HITS = 48;
// Hit: the kept ones are in order of `near`.
export const HIT_NEAR = 0;
export const HIT_FAR = 4;
export const HIT_FACE = 8;
export const HIT_EXITS = 12; // layers left, or if negative entered
export const HIT_BYTES = 16;
export const TRACE_BYTES = TRACE_HITS + NEAREST_HITS * HIT_BYTES;

const NO_HORIZON: f32 = 1e30;

export function clearTrace(trace: usize): void {
  store<i32>(trace, 0, TRACE_TOTAL);
  store<i32>(trace, 0, TRACE_COUNT);
  store<f32>(trace, NO_HORIZON, TRACE_HORIZON);
}

/** Counts a sure crossing, and keeps it in order if it is among the nearest. */
export function keepHit(trace: usize, near: f32, far: f32, face: i32, exits: i32): void {
  store<i32>(trace, load<i32>(trace, TRACE_TOTAL) + exits, TRACE_TOTAL);
  const first = trace + TRACE_HITS, count = load<i32>(trace, TRACE_COUNT);
  let hit = first + count * HIT_BYTES;
  if (count < NEAREST_HITS) {
    store<i32>(trace, count + 1, TRACE_COUNT);
  } else {
    hit -= HIT_BYTES;
    const dropped = max<f32>(near, load<f32>(hit, HIT_NEAR));
    store<f32>(trace, min<f32>(load<f32>(trace, TRACE_HORIZON), dropped), TRACE_HORIZON);
    if (dropped == near) return;
  }
  for (; hit > first && load<f32>(hit - HIT_BYTES, HIT_NEAR) > near; hit -= HIT_BYTES) {
    v128.store(hit, v128.load(hit - HIT_BYTES));
  }
  store<f32>(hit, near, HIT_NEAR);
  store<f32>(hit, far, HIT_FAR);
  store<i32>(hit, face, HIT_FACE);
  store<i32>(hit, exits, HIT_EXITS);
}

export function keptEveryHit(trace: usize): bool {
  return load<f32>(trace, TRACE_HORIZON) == NO_HORIZON;
}
