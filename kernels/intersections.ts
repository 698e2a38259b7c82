/** Finds the faces that meet another anywhere but in the vertices and edges that the two share. */

import type { Session } from "../engine/session.ts";
import { meetingOf } from "../exact/triangle_pair.ts";
import { cornersOf, faceCount } from "../mesh/mesh.ts";
import crossingsShader from "../shaders/crossings.wgsl" with { type: "text" };
import pairsShader from "../shaders/face_pairs.wgsl" with { type: "text" };
import searchShader from "../shaders/intersections.wgsl" with { type: "text" };
import * as layout from "../simd/layout.ts";
import type { Vec3 } from "../support/vector.ts";
import { Filter } from "./filter.ts";
import { type Scene, tablesOf } from "./scene.ts";

const BATCH_FACES = 1 << 18;
/** Few, since a face of a fan is tested against all the others. */
const FACES_PER_GRAIN = 128;
const SETTLED_PER_BREATH = 16;
const PACKET_WORDS = layout.PACKET_BYTES / 4, LABEL_WORDS = layout.LABEL_BYTES / 4;

/** Only one of a face's copies is in the tree, and its answer holds for them all. */
export class IntersectionFinder {
  /** How many faces the filters have left to the exact stage. */
  exactFallbacks = 0;
  readonly #session: Session;
  readonly #scene: Scene;
  readonly #filter: Filter;
  /** Each face's packet · 4 + lane, or −1. */
  readonly #places: Int32Array;
  /** The faces in the tree's order, in which one search finds the last one's nodes in the cache. */
  readonly #order: Uint32Array;
  readonly #searches: Int32Array;
  readonly #results: Int32Array;
  readonly #partners: Uint32Array;

  /** `closedShellOf` gives a face's shell if that is closed, and otherwise −1. */
  static async create(
    session: Session,
    scene: Scene,
    closedShellOf: (face: number) => number,
  ): Promise<IntersectionFinder> {
    const { heap, job } = session, { mesh, faceFlags, leafCount, address } = scene;
    const packets = heap.view(
      Int32Array,
      heap.readWord(address + layout.SCENE_PACKETS),
      leafCount * PACKET_WORDS,
    );
    const labels = heap.allocateArray(Int32Array, leafCount * LABEL_WORDS);
    const places = new Int32Array(faceCount(mesh)).fill(-1), order = new Uint32Array(places.length);
    let count = 0;
    await job.inBlocks(4 * leafCount, (begin, end) => {
      for (let place = begin; place < end; place++) {
        const stack = packets[(place >> 2) * PACKET_WORDS + layout.PACKET_STACKS / 4 + (place & 3)];
        if (stack === -1) continue;
        const face = stack & layout.STACK_FACE_MASK,
          column = (place >> 2) * LABEL_WORDS + (place & 3);
        const isFlipped = faceFlags[face] & layout.FACE_FLIPPED;
        for (let corner = 0; corner < 3; corner++) {
          labels[column + 4 * corner] =
            mesh.triangles[3 * face + (isFlipped ? 2 - corner : corner)];
        }
        labels[column + layout.LABEL_SHELLS / 4] = closedShellOf(face);
        places[face] = place;
        order[count++] = face;
      }
    });
    heap.writeWords(address, [[layout.SCENE_LABELS, labels.byteOffset]]);
    return new IntersectionFinder(session, scene, labels, places, order.subarray(0, count));
  }

  private constructor(
    session: Session,
    scene: Scene,
    labels: Int32Array,
    places: Int32Array,
    order: Uint32Array,
  ) {
    const { heap } = session, bytes = heap.view(Uint8Array, labels.byteOffset, labels.byteLength);
    this.#session = session;
    this.#scene = scene;
    this.#places = places;
    this.#order = order;
    this.#filter = new Filter(session, {
      kernel: "searchFaces",
      record: scene.address,
      shader: crossingsShader + pairsShader + searchShader,
      tables: [...tablesOf(heap, scene), {
        name: "labels",
        type: "Labels",
        recordBytes: layout.LABEL_BYTES,
        bytes,
      }],
      itemBytes: 4,
      grain: FACES_PER_GRAIN,
    });
    this.#searches = heap.allocateArray(Int32Array, Math.min(BATCH_FACES, order.length));
    this.#results = heap.allocateArray(Int32Array, this.#searches.length);
    this.#partners = heap.allocateArray(Uint32Array, places.length);
  }

  /** Every face that intersects another, in rising order. */
  findAll(onProgress?: (fraction: number) => void): Promise<Uint32Array> {
    return this.#search(this.#order, 0, onProgress);
  }

  /** Of the faces that `findAll` gave, those that do more than meet one closed shell with another. */
  findTangled(intersecting: Uint32Array): Promise<Uint32Array> {
    return this.#search(
      intersecting.filter((face) => this.#places[face] >= 0),
      layout.SEARCH_TANGLES,
    );
  }

  /** Where a face meets the lowest-numbered one that it intersects or, with `tangled`, is tangled with. */
  meetingPoint(face: number, tangled: boolean): Vec3 | undefined {
    const { mesh } = this.#scene, standIn = this.#standInFor(face);
    for (const partner of this.#partnersOf(standIn, tangled ? layout.SEARCH_TANGLES : 0).sort()) {
      const point = meetingOf(cornersOf(mesh, standIn), cornersOf(mesh, partner));
      if (point) return point;
    }
  }

  /** `faces` must hold both faces of every pair that is sought. */
  async #search(
    faces: Uint32Array,
    mode: number,
    onProgress?: (fraction: number) => void,
  ): Promise<Uint32Array> {
    const states = new Uint8Array(this.#places.length).fill(layout.SEARCH_CLEAR);
    for (let first = 0; first < faces.length; first += BATCH_FACES) {
      const batch = faces.subarray(first, first + BATCH_FACES);
      const results = this.#results.subarray(0, batch.length);
      for (let index = 0; index < batch.length; index++) {
        this.#searches[index] = this.#places[batch[index]] << 1 | mode;
      }
      await this.#filter.run(this.#searches.byteOffset, results);
      for (let index = 0; index < batch.length; index++) states[batch[index]] = results[index];
      onProgress?.((first + batch.length) / faces.length);
    }
    await this.#settle(states, mode);
    const found: number[] = [];
    for (let face = 0; face < states.length; face++) {
      if (states[this.#standInFor(face)] === layout.SEARCH_CROSSED) found.push(face);
    }
    return Uint32Array.from(found);
  }

  /** The exact stage. A meeting settles both its faces, and a clear face is no one's partner. */
  async #settle(states: Uint8Array, mode: number): Promise<void> {
    const { mesh } = this.#scene;
    for (let face = states.indexOf(0); face >= 0; face = states.indexOf(0, face)) {
      const triangle = cornersOf(mesh, face);
      const meets = (partner: number): boolean =>
        states[partner] !== layout.SEARCH_CLEAR &&
        meetingOf(triangle, cornersOf(mesh, partner)) !== undefined;
      // Where partners are many, one of the first few usually settles it.
      const few = this.#partnersOf(face, mode, layout.MOST_DOUBTS);
      let met = few.find(meets);
      if (met === undefined && few.length >= layout.MOST_DOUBTS) {
        met = this.#partnersOf(face, mode).subarray(few.length).find(meets);
      }
      if (met === undefined) states[face] = layout.SEARCH_CLEAR;
      else states[face] = states[met] = layout.SEARCH_CROSSED;
      if (++this.exactFallbacks % SETTLED_PER_BREATH === 0) await this.#session.job.breathe();
    }
  }

  /** The faces that the CPU filter cannot part from this one. The next call overwrites them. */
  #partnersOf(face: number, mode: number, enough: number = this.#partners.length): Uint32Array {
    const { kernels, scratch } = this.#session.pool, search = this.#places[face] << 1 | mode;
    const list = this.#partners.byteOffset;
    return this.#partners.subarray(
      0,
      kernels.listPartners(this.#scene.address, search, list, enough, scratch),
    );
  }

  #standInFor(face: number): number {
    return this.#scene.stacks?.standIns[face] ?? face;
  }
}
