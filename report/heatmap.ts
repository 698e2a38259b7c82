import type { Report } from "../checks/analysis.ts";
import type { ThicknessResult } from "../checks/thickness_check.ts";
import { writePly } from "../formats/ply.ts";
import type { Job } from "../support/job.ts";
import { ColourScale } from "./colour_scale.ts";
import { paintMesh } from "./heat_mesh.ts";

export const HEATMAP_FORMATS = ["png", "glb", "ply"] as const;

/** A picture of several views, or the model itself in colour. */
export type HeatmapFormat = typeof HEATMAP_FORMATS[number];

/** The PNG and glTF libraries load only when their format is asked for. */
export async function encodeHeatmap(
  report: Report,
  thickness: ThicknessResult,
  format: HeatmapFormat,
  job: Job,
): Promise<Uint8Array> {
  const scale = new ColourScale(thickness.report.limit, thickness.report.median);
  const mesh = await paintMesh(thickness, scale, job);
  if (format === "ply") return writePly(mesh);
  if (format === "glb") {
    return await (await import("../formats/glb.ts")).writeGlb(mesh, "Wall thickness");
  }
  return await (await import("./picture.ts")).drawPicture(mesh, scale, report, job);
}
