/** Tells inside-out shells from cavities. Both have a negative volume; only a cavity lies in material. */

import { BURIED, MEASURED } from "../kernels/thickness.ts";
import { centroidsOf } from "../mesh/sampling.ts";
import type { Model } from "./model.ts";

export interface InvertedShell {
  faces: number[];
  volume: number;
}

const PROBES_PER_SHELL = 24;
/** A shell that pokes this far out of the solid around it is no cavity. */
const LEAST_INVERTED_SHARE = 0.25;

/** Largest first. */
export async function findInvertedShells(model: Model): Promise<InvertedShell[]> {
  const { measures, topology, orientation } = model;
  const { shellOfFace, shellCount } = topology;
  const volumes = new Float64Array(shellCount);
  for (let face = 0; face < shellOfFace.length; face++) {
    if (shellOfFace[face] < 0) continue;
    const isStray = orientation.flipped[face] !== Number(orientation.insideOut);
    volumes[shellOfFace[face]] += isStray
      ? -measures.faceVolumes[face]
      : measures.faceVolumes[face];
  }
  if (volumes.every((volume) => volume >= 0)) return [];

  const suspects = new Map<number, number[]>();
  shellOfFace.forEach((shell, face) => {
    if (!(volumes[shell] < 0)) return;
    if (!suspects.has(shell)) suspects.set(shell, []);
    suspects.get(shell)!.push(face);
  });
  const probes = [...suspects.values()].flatMap((faces) => {
    const stride = Math.ceil(faces.length / PROBES_PER_SHELL);
    return faces.filter((_, index) => index % stride === 0);
  });
  const walls = await (await model.caster()).cast(centroidsOf(probes));

  // A probe speaks for inversion if it finds a wall in front of its face as the file has it.
  const [votes, voters] = [new Uint8Array(shellCount), new Uint8Array(shellCount)];
  probes.forEach((face, probe) => {
    const foundWall = walls.state(probe) === MEASURED && walls.lengths[probe] > 0;
    if (foundWall && walls.isReversed(probe) !== orientation.insideOut) votes[shellOfFace[face]]++;
    if (foundWall || walls.state(probe) === BURIED) voters[shellOfFace[face]]++;
  });
  // The volume of an open shell means little, so there a majority is needed.
  const isOpen = orientation.unbalancedEdges.length > 0;
  const leastShare = isOpen ? 0.5 : LEAST_INVERTED_SHARE;
  return [...suspects]
    .filter(([shell]) => votes[shell] > leastShare * voters[shell])
    .map(([shell, faces]) => ({ faces, volume: -volumes[shell] }))
    .sort((a, b) => b.volume - a.volume);
}
