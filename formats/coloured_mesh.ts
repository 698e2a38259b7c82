/** Red, green and blue from 0 to 255, in sRGB. */
export type Colour = readonly [number, number, number];

/** Triangles in mm, each in one flat colour of a palette. */
export interface ColouredMesh {
  positions: Float64Array;
  triangles: Uint32Array;
  /** Each face's index into `palette`. */
  shades: Uint8Array;
  palette: readonly Colour[];
  /** Lines of plain ASCII that say what the colours mean. */
  legend: string[];
}

export interface VertexShades {
  /** The vertex of the mesh that each new vertex is a copy of. */
  sources: Uint32Array;
  shades: Uint8Array;
  triangles: Uint32Array;
}

/** Viewers agree only on colours at vertices, so a vertex is copied once for each colour around it. */
export function splitByShade({ positions, triangles, shades }: ColouredMesh): VertexShades {
  const split: VertexShades = {
    sources: new Uint32Array(triangles.length),
    shades: new Uint8Array(triangles.length),
    triangles: new Uint32Array(triangles.length),
  };
  // Each vertex's copies form a chain, of at most the palette's length.
  const latestCopy = new Int32Array(positions.length / 3).fill(-1);
  const earlierCopy = new Int32Array(triangles.length);
  let count = 0;
  for (let corner = 0; corner < triangles.length; corner++) {
    const vertex = triangles[corner], shade = shades[(corner / 3) | 0];
    let copy = latestCopy[vertex];
    while (copy >= 0 && split.shades[copy] !== shade) copy = earlierCopy[copy];
    if (copy < 0) {
      copy = count++;
      split.sources[copy] = vertex;
      split.shades[copy] = shade;
      earlierCopy[copy] = latestCopy[vertex];
      latestCopy[vertex] = copy;
    }
    split.triangles[corner] = copy;
  }
  return {
    ...split,
    sources: split.sources.subarray(0, count),
    shades: split.shades.subarray(0, count),
  };
}
