/** Searches the tree for faces that intersect one face. The twin of shaders/intersections.wgsl. */

import {
  abs,
  ctz,
  f32,
  f32x4,
  type i32,
  i32x4,
  inline,
  load,
  max,
  store,
  usize,
  v128,
} from "./builtins.ts";
import { ALL_LANES, meetInSpace, sharedCorner, unpartedInViews } from "./face_pairs.ts";
import {
  LABEL_BYTES,
  LABEL_SHELLS,
  MOST_DOUBTS,
  NODE_HIGH,
  NODE_LINKS,
  PACKET_BYTES,
  PACKET_CORNER,
  PACKET_STACKS,
  SCENE_LABELS,
  SEARCH_CLEAR,
  SEARCH_CROSSED,
  SEARCH_TANGLES,
  STACK_FACE_MASK,
} from "./layout.ts";
import { nodeAt, packetAt } from "./scene.ts";
import { append } from "./walk.ts";

// Scratch memory: the face as a packet that has it in every lane, its labels, its box laid out as
// a node's, and the links to visit, which are at most three for each level of the tree.
const OWN_LABELS = PACKET_BYTES;
const OWN_BOX = OWN_LABELS + LABEL_BYTES;
const PENDING = OWN_BOX + NODE_LINKS;

function labelsAt(scene: usize, packet: i32): usize {
  return load<usize>(scene, SCENE_LABELS) + usize(packet) * LABEL_BYTES;
}

function rowOf(row: usize, corner: i32): v128 {
  return f32x4.convert_i32x4_s(v128.load(row + corner * PACKET_CORNER));
}

function lowest(row: usize): v128 {
  return f32x4.pmin(rowOf(row, 0), f32x4.pmin(rowOf(row, 1), rowOf(row, 2)));
}

function highest(row: usize): v128 {
  return f32x4.pmax(rowOf(row, 0), f32x4.pmax(rowOf(row, 1), rowOf(row, 2)));
}

/** Snapping and converting keep order, so ranges that are apart here are truly apart. */
function overlaps(low: v128, high: v128, own: usize): v128 {
  return v128.and(
    f32x4.le(low, v128.load(own, OWN_BOX + NODE_HIGH)),
    f32x4.le(v128.load(own, OWN_BOX), high),
  );
}

function nodeOverlaps(node: usize, own: usize, row: i32): v128 {
  return inline.always(
    overlaps(v128.load(node + row), v128.load(node + row, NODE_HIGH), own + row),
  );
}

function packetOverlaps(packet: usize, own: usize, row: i32): v128 {
  const low = inline.always(lowest(packet + row)), high = inline.always(highest(packet + row));
  return inline.always(overlaps(low, high, own + row));
}

function spreadFace(scene: usize, place: i32, own: usize): void {
  const lane = (place & 3) * 4;
  const packet = packetAt(scene, place >> 2) + lane, labels = labelsAt(scene, place >> 2) + lane;
  for (let row = 0; row < PACKET_STACKS; row += 16) {
    v128.store(own + row, i32x4.splat(load<i32>(packet + row)));
  }
  for (let row = 0; row < LABEL_BYTES; row += 16) {
    v128.store(own + row, i32x4.splat(load<i32>(labels + row)), OWN_LABELS);
  }
  for (let row = 0; row < PACKET_CORNER; row += 16) {
    v128.store(own + row, inline.always(lowest(own + row)), OWN_BOX);
    v128.store(own + row, inline.always(highest(own + row)), OWN_BOX + NODE_HIGH);
  }
}

function sideAlong(own: usize, corner: i32, row: i32): f32 {
  return f32(load<i32>(own + corner * PACKET_CORNER + row) - load<i32>(own + row));
}

function areaInView(own: usize, x: i32, y: i32): f32 {
  return abs<f32>(
    sideAlong(own, 1, x) * sideAlong(own, 2, y) - sideAlong(own, 1, y) * sideAlong(own, 2, x),
  );
}

/** The axis along which the face looks largest. */
function facingAxis(own: usize): i32 {
  const x = areaInView(own, 16, 32), y = areaInView(own, 32, 0), z = areaInView(own, 0, 16);
  return z >= max<f32>(x, y) ? 2 : y >= x ? 1 : 0;
}

/** The packet's faces that count for this search, and whose boxes meet the face's. */
function nearbyLanes(packet: usize, labels: usize, search: i32, own: usize): i32 {
  let open = i32x4.bitmask(v128.and(
    inline.always(packetOverlaps(packet, own, 0)),
    v128.and(
      inline.always(packetOverlaps(packet, own, 16)),
      inline.always(packetOverlaps(packet, own, 32)),
    ),
  ));
  open &= ~i32x4.bitmask(i32x4.eq(v128.load(packet, PACKET_STACKS), i32x4.splat(-1)));
  if (search & SEARCH_TANGLES) {
    const shells = v128.load(labels, LABEL_SHELLS),
      shell = v128.load(own, OWN_LABELS + LABEL_SHELLS);
    open &= i32x4.bitmask(v128.or(i32x4.eq(shells, shell), v128.or(shells, shell)));
  }
  // The face itself, and its copies.
  let copies = open;
  for (let corner = 0; corner < 3 && copies != 0; corner++) {
    copies &= inline.always(sharedCorner(labels, corner, own + OWN_LABELS));
  }
  return open & ~copies;
}

/**
 * With no `partners`, returns the search's result, at the first sure crossing if there is one.
 * Otherwise it lists there the faces that are not surely apart, and returns how many. Either way it
 * stops once it has come upon `enough` of those.
 */
export function listPartners(
  scene: usize,
  search: i32,
  partners: usize,
  enough: i32,
  own: usize,
): i32 {
  spreadFace(scene, search >> 1, own);
  const axis = facingAxis(own);
  let count = 0, top = own + PENDING + 4;
  store<i32>(own, 0, PENDING);
  while (top > own + PENDING && count < enough) {
    const link = load<i32>(top -= 4);
    if (link >= 0) {
      const node = nodeAt(scene, link);
      const met = v128.and(
        inline.always(nodeOverlaps(node, own, 0)),
        v128.and(
          inline.always(nodeOverlaps(node, own, 16)),
          inline.always(nodeOverlaps(node, own, 32)),
        ),
      );
      top = inline.always(append(scene, top, v128.load(node, NODE_LINKS), i32x4.bitmask(met)));
      continue;
    }
    const packet = packetAt(scene, ~link), labels = labelsAt(scene, ~link);
    let open = inline.always(nearbyLanes(packet, labels, search, own));
    if (open != 0) open = unpartedInViews(own, own + OWN_LABELS, packet, labels, axis, open);
    if (open == 0) continue;
    const met = meetInSpace(own, own + OWN_LABELS, packet, labels, open);
    if (partners == 0 && met > ALL_LANES) return SEARCH_CROSSED;
    for (let rest = met & ALL_LANES; rest != 0; rest &= rest - 1, count++) {
      const face = load<i32>(packet + ctz<i32>(rest) * 4, PACKET_STACKS) & STACK_FACE_MASK;
      if (partners != 0) store<i32>(partners + usize(count) * 4, face);
    }
  }
  return partners != 0 ? count : count == 0 ? SEARCH_CLEAR : 0;
}

export function searchFaces(
  scene: usize,
  searches: usize,
  results: usize,
  begin: i32,
  end: i32,
  scratch: usize,
): void {
  for (let index = begin; index < end; index++) {
    store<i32>(
      results + index * 4,
      listPartners(scene, load<i32>(searches + index * 4), 0, MOST_DOUBTS, scratch),
    );
  }
}
