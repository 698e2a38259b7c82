/** Runs the chosen checks on a mesh and assembles the report. */

import type { BackendReport, Session } from "../engine/session.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { CaliperError, requireOneOf, requirePositive } from "../support/errors.ts";
import { type Finding, type FindingCode, FindingList } from "./findings.ts";
import { checkMesh, describeMesh, type MeshReport } from "./mesh_check.ts";
import { prepareModel } from "./model.ts";
import { checkThickness, type ThicknessReport, type ThicknessResult } from "./thickness_check.ts";

export const CHECKS = ["mesh", "thickness"] as const;
/** Two passes of the common 0.4 mm nozzle. */
export const DEFAULT_MIN_WALL = 0.8;

/** The name of a check. New ones may be added, and then run by default. */
export type Check = typeof CHECKS[number];

/** What to check, and against what. */
export interface CheckOptions {
  /** All by default; `mesh` always runs. */
  checks?: readonly Check[];
  /** The least wall that prints, in mm; 0.8 by default. */
  minWall?: number;
  /** How thickness is measured. */
  thickness?: "ray";
  /** mm between samples, or "faces" for each face's centroid. The default suits the model. */
  spacing?: number | "faces";
}

/** The result of `analyze`: plain data, the same as `--json` prints. */
export interface Report {
  schema: 1;
  /** Null for a mesh that was not read from a path. */
  file: string | null;
  /** "fail" with any error, else "warn" with any warning. */
  verdict: "pass" | "warn" | "fail";
  mesh: MeshReport;
  /** Present if that check ran. */
  thickness?: ThicknessReport;
  /** Worst first. */
  findings: Finding[];
  /** How many lesser findings of each code are not listed. */
  omittedFindings: Partial<Record<FindingCode, number>>;
  /** Oddities of the file that did not stop it from being read. */
  notes: string[];
  backend: BackendReport;
  /** Wall time by stage, in ms. The stages may change. */
  timings: Record<string, number>;
}

/** A report, and what lies behind it for pictures. */
export interface Analysis {
  report: Report;
  mesh: Mesh;
  /** 1 for each face that the checks took as reversed. */
  flipped: Uint8Array;
  /** Present if their checks ran. */
  intersectingFaces?: Uint32Array;
  overhangingFaces?: Uint32Array;
  thickness?: ThicknessResult;
}

export function validateCheckOptions(
  { checks = [], minWall, thickness, spacing }: CheckOptions,
): void {
  if (!Array.isArray(checks)) throw new CaliperError("invalid-argument", "checks must be an array");
  for (const check of checks) requireOneOf("a check", check, CHECKS);
  if (minWall !== undefined) requirePositive("minWall", minWall);
  if (thickness !== undefined) requireOneOf("thickness", thickness, ["ray"]);
  if (spacing !== undefined && spacing !== "faces") requirePositive("spacing", spacing);
}

export async function runChecks(
  session: Session,
  mesh: Mesh,
  options: CheckOptions,
): Promise<Analysis> {
  const { checks = CHECKS, minWall: limit = DEFAULT_MIN_WALL } = options;
  const spacing = options.spacing === "faces" ? Infinity : options.spacing;
  const withThickness = checks.includes("thickness");
  const findings = new FindingList();

  const model = await prepareModel(session, mesh, withThickness);
  let thickness: ThicknessResult | undefined;
  if (withThickness) thickness = await checkThickness(session, model, { limit, spacing }, findings);
  else await session.chooseBackend(0);
  await session.job.stage("defects", () => checkMesh(model, findings));

  const report: Report = {
    schema: 1,
    file: mesh.file ?? null,
    verdict: findings.verdict(),
    mesh: describeMesh(model),
    ...thickness && { thickness: thickness.report },
    findings: findings.worstFirst(),
    omittedFindings: findings.omitted,
    notes: [...mesh.notes],
    backend: session.report(),
    timings: { ...session.job.timings },
  };
  return { report, mesh, flipped: model.orientation.flipped, thickness };
}
