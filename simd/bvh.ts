/**
 * Builds the four-wide tree that every filter walks. Its shape depends on the mesh alone; threads
 * only change where its nodes lie in memory.
 */

import {
  atomic,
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
import {
  BINS_BYTES,
  countOf,
  describeRange,
  FAR,
  halfArea,
  RANGE_BEGIN,
  RANGE_BYTES,
  RANGE_END,
  RANGE_HIGH,
  RANGE_LOW,
  splitRange,
} from "./bvh_split.ts";
import {
  BOX_BYTES,
  BOX_MARGIN,
  FACE_DEGENERATE,
  FACE_FLIPPED,
  MAX_TREE_DEPTH,
  NODE_HIGH,
  NODE_LINKS,
  PACKET_CORNER,
  PACKET_STACKS,
  SCENE_BOXES,
  SCENE_FACE_ORDER,
  SCENE_LEAF_COUNT,
  SCENE_NODE_COUNT,
  SCENE_OPEN_TASKS,
  SCENE_PACKET_COUNT,
  SCENE_TASK_COUNT,
  SCENE_TASKS,
  STACK_CANCELLED,
  STACK_FACE_MASK,
  TASK_BYTES,
  TASK_FACES,
} from "./layout.ts";
import { cornerAt, flagsOf, latticeVector, nodeAt, onLattice, packetAt, stackOf } from "./scene.ts";
import { writeSelections } from "./walk.ts";

// Task: a range, then the node to build over it.
const TASK_NODE = RANGE_BYTES;
const TASK_DEPTH = RANGE_BYTES + 4;
const TASK_READY = RANGE_BYTES + 8;
const TASK_WAIT_NS = 200_000;

/** From here on ranges are halved, which takes 2^28 faces to leaves within MAX_TREE_DEPTH. */
const HALVING_DEPTH = MAX_TREE_DEPTH - 16;
/** A box carries its face in its fourth lane. This bit keeps that lane from being a slow subnormal. */
const FACE_TAG = 0x20000000;

export function boxFaces(scene: usize, begin: i32, end: i32): void {
  for (let face = begin; face < end; face++) {
    const a = inline.always(latticeVector(scene, cornerAt(scene, face, 0)));
    const b = inline.always(latticeVector(scene, cornerAt(scene, face, 1)));
    const c = inline.always(latticeVector(scene, cornerAt(scene, face, 2)));
    const box = load<usize>(scene, SCENE_BOXES) + usize(face) * BOX_BYTES;
    v128.store(box, i32x4.replace_lane(f32x4.pmin(a, f32x4.pmin(b, c)), 3, face | FACE_TAG));
    v128.store(box, f32x4.pmax(a, f32x4.pmax(b, c)), 16);
  }
}

/** Offers the root as the first task. The scene's counters and tasks must be zero. */
export function plantTree(scene: usize, faceCount: i32, scratch: usize): void {
  const boxes = load<usize>(scene, SCENE_BOXES);
  describeRange(scratch, boxes, boxes + usize(faceCount) * BOX_BYTES);
  store<i32>(scene, 1, SCENE_NODE_COUNT);
  writeSelections(scene);
  offerTask(scene, scratch, 0, 0);
}

/**
 * Runs the tasks in these slots, waiting for each to be offered unless the tree is complete.
 * Slots are claimed in order, so whatever would fill one is already running, or done.
 */
export function growTree(scene: usize, begin: i32, end: i32, scratch: usize): void {
  for (let slot = begin; slot < end; slot++) {
    const task = load<usize>(scene, SCENE_TASKS) + slot * TASK_BYTES;
    while (atomic.load<i32>(task, TASK_READY) == 0) {
      if (atomic.load<i32>(scene, SCENE_OPEN_TASKS) == 0) return;
      atomic.wait<i32>(task + TASK_READY, 0, TASK_WAIT_NS);
    }
    buildNode(scene, load<i32>(task, TASK_NODE), task, load<i32>(task, TASK_DEPTH), scratch);
    atomic.sub<i32>(scene, 1, SCENE_OPEN_TASKS);
  }
}

function offerTask(scene: usize, range: usize, node: i32, depth: i32): void {
  atomic.add<i32>(scene, 1, SCENE_OPEN_TASKS);
  const slot = atomic.add<i32>(scene, 1, SCENE_TASK_COUNT);
  const task = load<usize>(scene, SCENE_TASKS) + slot * TASK_BYTES;
  copyRange(task, range);
  store<i32>(task, node, TASK_NODE);
  store<i32>(task, depth, TASK_DEPTH);
  atomic.store<i32>(task, 1, TASK_READY);
  atomic.notify(task + TASK_READY);
}

function copyRange(to: usize, from: usize): void {
  for (let at = 0; at < RANGE_BYTES; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Splits the range into up to four at `parts`, and returns how many. */
function splitInFour(range: usize, parts: usize, bins: usize, inHalf: bool): i32 {
  copyRange(parts, range);
  let partCount = 1;
  for (; partCount < 4; partCount++) {
    let largest: usize = 0, largestSize: f32 = -1;
    for (let part = parts; part < parts + partCount * RANGE_BYTES; part += RANGE_BYTES) {
      const count = countOf(part);
      const area = inline.always(halfArea(v128.load(part, RANGE_LOW), v128.load(part, RANGE_HIGH)));
      const size = inHalf ? f32(count) : area;
      if (count > 4 && size > largestSize) largest = part, largestSize = size;
    }
    if (largest == 0) break;
    splitRange(largest, parts + partCount * RANGE_BYTES, bins, inHalf);
  }
  return partCount;
}

function buildNode(scene: usize, index: i32, range: usize, depth: i32, scratch: usize): void {
  const parts = scratch + BINS_BYTES + depth * 4 * RANGE_BYTES;
  const partCount = splitInFour(range, parts, scratch, depth >= HALVING_DEPTH);
  let leaves = 0;
  for (let lane = 0; lane < partCount; lane++) {
    leaves += i32(countOf(parts + lane * RANGE_BYTES) <= 4);
  }
  if (leaves > 0) atomic.add<i32>(scene, leaves, SCENE_LEAF_COUNT);
  let child = leaves < partCount ? atomic.add<i32>(scene, partCount - leaves, SCENE_NODE_COUNT) : 0;

  const node = nodeAt(scene, index);
  for (let lane = 0; lane < 4; lane++) {
    const part = parts + lane * RANGE_BYTES, column = node + lane * 4, used = lane < partCount;
    for (let axis = 0; axis < 3; axis++) {
      const low = load<f32>(part + axis * 4, RANGE_LOW) - f32(BOX_MARGIN);
      const high = load<f32>(part + axis * 4, RANGE_HIGH) + f32(BOX_MARGIN);
      store<f32>(column + axis * 16, select<f32>(low, FAR, used));
      store<f32>(column + axis * 16, select<f32>(high, -FAR, used), NODE_HIGH);
    }
    if (!used) {
      store<i32>(column, 0, NODE_LINKS);
    } else if (countOf(part) <= 4) {
      store<i32>(column, recordLeaf(scene, part), NODE_LINKS);
    } else {
      store<i32>(column, child, NODE_LINKS);
      if (countOf(part) > TASK_FACES) offerTask(scene, part, child, depth + 1);
      else buildNode(scene, child, part, depth + 1, scratch);
      child++;
    }
  }
}

/** Until `packLeaves`, a leaf's link is ~(its place in the face order · 4 + its faces − 1). */
function recordLeaf(scene: usize, range: usize): i32 {
  const begin = load<usize>(range, RANGE_BEGIN), end = load<usize>(range, RANGE_END);
  const first = i32((begin - load<usize>(scene, SCENE_BOXES)) / BOX_BYTES);
  let entry = load<usize>(scene, SCENE_FACE_ORDER) + usize(first) * 4;
  for (let box = begin; box < end; box += BOX_BYTES, entry += 4) {
    store<i32>(entry, load<i32>(box, 12) ^ FACE_TAG);
  }
  return ~(first * 4 + countOf(range) - 1);
}

/** Gives each leaf of these nodes its packet. The faces' flags must be final. */
export function packLeaves(scene: usize, begin: i32, end: i32): void {
  let leaves = 0;
  for (let index = begin; index < end; index++) {
    const links = nodeAt(scene, index) + NODE_LINKS;
    for (let link = links; link < links + 16; link += 4) leaves += i32(load<i32>(link) < 0);
  }
  let packet = atomic.add<i32>(scene, leaves, SCENE_PACKET_COUNT);
  for (let index = begin; index < end; index++) {
    const links = nodeAt(scene, index) + NODE_LINKS;
    for (let link = links; link < links + 16; link += 4) {
      const leaf = ~load<i32>(link);
      if (leaf < 0) continue;
      fillPacket(scene, packetAt(scene, packet), leaf >> 2, (leaf & 3) + 1);
      store<i32>(link, ~packet++);
    }
  }
}

function fillPacket(scene: usize, packet: usize, first: i32, count: i32): void {
  const order = load<usize>(scene, SCENE_FACE_ORDER) + usize(first) * 4;
  for (let lane = 0; lane < 4; lane++) {
    // Spare lanes repeat the last face, so that their arithmetic stays in range.
    const face = load<i32>(order + min<i32>(lane, count - 1) * 4);
    const flags = flagsOf(scene, face), stack = stackOf(scene, face);
    const standsIn = (stack & STACK_FACE_MASK) == face;
    const isPresent = lane < count && standsIn && (flags & FACE_DEGENERATE) == 0;
    const entry = stack > STACK_FACE_MASK ? stack : face | STACK_CANCELLED;
    store<i32>(packet + lane * 4, isPresent ? entry : -1, PACKET_STACKS);
    for (let corner = 0; corner < 3; corner++) {
      const point = cornerAt(scene, face, flags & FACE_FLIPPED ? 2 - corner : corner);
      const row = packet + corner * PACKET_CORNER + lane * 4;
      store<i32>(row, inline.always(onLattice(scene, point, 0)));
      store<i32>(row, inline.always(onLattice(scene, point, 1)), 16);
      store<i32>(row, inline.always(onLattice(scene, point, 2)), 32);
    }
  }
}
