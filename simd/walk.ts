/** Walks the tree with one ray. The twin of `walk` in shaders/crossings.wgsl. */

import {
  abs,
  type bool,
  ctz,
  f32,
  f32x4,
  type i32,
  i32x4,
  inline,
  load,
  max,
  popcnt,
  store,
  type usize,
  v128,
} from "./builtins.ts";
import { crossPacket } from "./crossings.ts";
import {
  NODE_BYTES,
  NODE_HIGH,
  NODE_LINKS,
  RAY_DIRECTION,
  RAY_ORIGIN,
  SCENE_NODES,
  SCENE_SELECTIONS,
} from "./layout.ts";
import { packetAt } from "./scene.ts";
import { clearTrace, TRACE_BYTES, TRACE_COUNT } from "./trace.ts";

/** 2^-30: a flatter slope moves the ray by under one unit across the whole lattice. */
const FLATTEST: f32 = 9.313225746154785e-10;

// Two lists of links follow the trace in the thread's scratch memory.
const PACKET_LIST = TRACE_BYTES;
const PACKET_LIST_BYTES = 256;
const NODE_LIST = PACKET_LIST + PACKET_LIST_BYTES + 16;
const QUEUE_BYTES = 8192;

/** For each four-bit mask, the byte shuffle that brings the chosen lanes to the front. */
export function writeSelections(scene: usize): void {
  for (let mask = 0; mask < 16; mask++) {
    let entry = scene + SCENE_SELECTIONS + mask * 16;
    for (let rest = mask; rest != 0; rest &= rest - 1, entry += 4) {
      store<i32>(entry, 0x03020100 + 0x04040404 * ctz<i32>(rest));
    }
  }
}

/** Appends the chosen links to a list without a branch, and returns its new end. */
export function append(scene: usize, end: usize, links: v128, mask: i32): usize {
  v128.store(end, v128.swizzle(links, v128.load(scene + mask * 16, SCENE_SELECTIONS)));
  return end + popcnt<i32>(mask) * 4;
}

function inverseOf(slope: f32): v128 {
  const inverse = f32(1) / max<f32>(abs<f32>(slope), FLATTEST);
  return f32x4.splat(slope < 0 ? -inverse : inverse);
}

/** The depths at which the ray meets one row of a node's planes. */
function depthsAt(row: usize, origin: v128, inverse: v128): v128 {
  return f32x4.mul(f32x4.sub(v128.load(row), origin), inverse);
}

/**
 * Follows the ray forwards (`sense` 1) or backwards (−1), passing over its own face.
 *
 * With no `candidates`, it fills in the trace and gives up, returning false, at the first doubt.
 * Otherwise it lists there every face that is not a sure miss, for the exact stage.
 *
 * Every crossing is wanted, so order does not matter. Taking nodes first in, first out means that
 * no box test waits on the one before, and the processor overlaps them. Should the queue fill, the
 * newest are taken instead, which adds at most three links a level.
 */
export function walk(scene: usize, ray: usize, sense: f32, trace: usize, candidates: usize): bool {
  const dx = sense * load<f32>(ray, RAY_DIRECTION);
  const dy = sense * load<f32>(ray, RAY_DIRECTION + 4);
  const dz = sense * load<f32>(ray, RAY_DIRECTION + 8);
  const originX = f32x4.splat(f32(load<i32>(ray, RAY_ORIGIN)));
  const originY = f32x4.splat(f32(load<i32>(ray, RAY_ORIGIN + 4)));
  const originZ = f32x4.splat(f32(load<i32>(ray, RAY_ORIGIN + 8)));
  const inverseX = inverseOf(dx), inverseY = inverseOf(dy), inverseZ = inverseOf(dz);
  // The rows of the planes by which the ray enters a box; it leaves by the others.
  const enterX = dx < 0 ? NODE_HIGH : 0, leaveX = NODE_HIGH - enterX;
  const enterY = dy < 0 ? NODE_HIGH + 16 : 16, leaveY = NODE_HIGH + 32 - enterY;
  const enterZ = dz < 0 ? NODE_HIGH + 32 : 32, leaveZ = NODE_HIGH + 64 - enterZ;
  const depthAxis = abs<f32>(dx) == 1 ? 0 : abs<f32>(dy) == 1 ? 1 : 2;
  const nodes = load<usize>(scene, SCENE_NODES);

  clearTrace(trace);
  let head = trace + NODE_LIST, tail = head + 4;
  store<i32>(head, 0);
  while (head < tail) {
    let packetsEnd = trace + PACKET_LIST;
    while (head < tail && packetsEnd < trace + PACKET_LIST + PACKET_LIST_BYTES) {
      const entry = tail < trace + NODE_LIST + QUEUE_BYTES ? (head += 4) - 4 : tail -= 4;
      const node = nodes + load<usize>(entry) * NODE_BYTES;
      const enter = f32x4.pmax(
        f32x4.pmax(
          depthsAt(node + enterX, originX, inverseX),
          depthsAt(node + enterY, originY, inverseY),
        ),
        f32x4.pmax(depthsAt(node + enterZ, originZ, inverseZ), f32x4.splat(0)),
      );
      const leave = f32x4.pmin(
        f32x4.pmin(
          depthsAt(node + leaveX, originX, inverseX),
          depthsAt(node + leaveY, originY, inverseY),
        ),
        depthsAt(node + leaveZ, originZ, inverseZ),
      );
      const links = v128.load(node, NODE_LINKS);
      const met = i32x4.bitmask(f32x4.le(enter, leave)), leaves = i32x4.bitmask(links);
      tail = inline.always(append(scene, tail, links, met & ~leaves));
      packetsEnd = inline.always(append(scene, packetsEnd, links, met & leaves));
    }
    for (let entry = trace + PACKET_LIST; entry < packetsEnd; entry += 4) {
      const packet = packetAt(scene, ~load<i32>(entry));
      if (!inline.always(crossPacket(packet, ray, sense, depthAxis, trace, candidates))) {
        return false;
      }
    }
  }
  return true;
}

/** Lists the faces that the ray may cross, and returns how many. There must be room for all. */
export function listCandidates(
  scene: usize,
  ray: usize,
  sense: f32,
  candidates: usize,
  scratch: usize,
): i32 {
  walk(scene, ray, sense, scratch, candidates);
  return load<i32>(scratch, TRACE_COUNT);
}
