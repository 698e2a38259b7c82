import type { Report } from "../checks/analysis.ts";
import type { ThicknessResult } from "../checks/thickness_check.ts";
import { encodeMesh, type MeshFormat } from "../formats/write.ts";
import { rgba } from "../mesh/appearance.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { concatenate } from "../support/bytes.ts";
import type { Job } from "../support/job.ts";
import { ColourScale, PALETTE } from "./colour_scale.ts";
import { legendOf, paintMesh } from "./heat_mesh.ts";

/** A picture of several views, or the model itself in colour, in any format that is one file. */
export type HeatmapFormat = "png" | Exclude<MeshFormat, "obj">;

function scaleOf({ report }: ThicknessResult): ColourScale {
  return new ColourScale(report.limit, report.median);
}

/** The model in the heatmap's colours, with the legend as its description. */
export async function heatmapMesh(thickness: ThicknessResult, job: Job): Promise<Mesh> {
  const scale = scaleOf(thickness),
    { positions, triangles, shades } = await paintMesh(thickness, scale, job);
  const palette = PALETTE.map(([red, green, blue]) => rgba(red / 255, green / 255, blue / 255));
  const colours = new Uint32Array(triangles.length).map((_, corner) =>
    palette[shades[(corner / 3) | 0]]
  );
  const metadata = { Title: "Wall thickness", Description: legendOf(scale) };
  return {
    positions,
    triangles,
    rounding: thickness.map.mesh.rounding,
    notes: [],
    appearance: { colours, materials: [] },
    metadata,
  };
}

export async function encodeHeatmap(
  report: Report,
  thickness: ThicknessResult,
  format: HeatmapFormat,
  job: Job,
): Promise<Uint8Array> {
  if (format === "png") {
    const scale = scaleOf(thickness), { drawPicture } = await import("./picture.ts");
    return await drawPicture(await paintMesh(thickness, scale, job), scale, report, job);
  }
  const [{ chunks }] = await encodeMesh(await heatmapMesh(thickness, job), format, {
    stem: "heatmap",
    losses: new Set(),
  });
  return concatenate([...chunks]);
}
