/** `caliper analyze`, which also runs alone: `deno run -RWE cli/analyze.ts part.stl`. */

import { type Command, InvalidArgumentError, Option } from "commander";

import { analyze, keptSamplesOf, renderHeatmap } from "../api/analyze.ts";
import { readMesh } from "../api/read_mesh.ts";
import { readProfile } from "../api/read_profile.ts";
import { renderReport } from "../api/report_page.ts";
import { writeMesh } from "../api/write_mesh.ts";
import { type Check, type CheckOptions, CHECKS, type Report } from "../checks/analysis.ts";
import { PROFILE_NAMES } from "../checks/profile.ts";
import { MESH_FORMATS } from "../formats/write.ts";
import { heatmapMesh } from "../report/heatmap.ts";
import { samplesCsv } from "../report/samples.ts";
import { renderAnalysis } from "../report/terminal_analysis.ts";

import type { Job, JobOptions } from "../support/job.ts";

import {
  addCommonFlags,
  type CommonFlags,
  createCommand,
  EXIT_DONE,
  EXIT_FOUND_ERROR,
  positiveNumber,
  readOptionsOf,
  runProgram,
} from "./command.ts";
import { writeAtomically } from "../api/output_files.ts";
import { type FileContext, type FileResult, type Output, outputOf, runFiles } from "./run_files.ts";

const HEATMAP_FORMATS = ["png", ...MESH_FORMATS] as const;

type OutputFormat = typeof HEATMAP_FORMATS[number] | "csv" | "json" | "html";

interface Flags extends CommonFlags, CheckOptions {
  heatmap?: Output<OutputFormat>[];
  samples?: Output<OutputFormat>[];
  report?: Output<OutputFormat>[];
  output?: Output<OutputFormat>[];
}

/** What a binary STL spends on a triangle, which tells a large job before it is read. */
const BYTES_PER_FACE = 50;

const HELP = `
Examples:
  caliper analyze part.stl
  caliper analyze part.stl --profile sla --report part.html
  caliper analyze part.stl --min-wall 1.2 --heatmap part.png --heatmap part.glb
  caliper analyze scan.stl --unit m --spacing faces --samples scan.csv
  caliper analyze uploads/*.stl --json > reports.jsonl

From a checkout, "caliper analyze" is "deno run -RWE cli/analyze.ts".

Exit status:
  0  done, with no errors found
  1  done, with a finding of severity "error"
  2  could not be done`;

export function analyzeCommand(signal: AbortSignal, name: string = "analyze"): Command {
  const command = createCommand(name)
    .description("Tell whether a model will print, and if not, where to look.")
    .argument("<file...>", "models: STL, OBJ, PLY, OFF, glTF, 3MF, AMF, STEP or IGES")
    .option(
      "--profile <name|file>",
      `the printer: ${PROFILE_NAMES.join(", ")} or a JSON file`,
      "fdm",
    )
    .option(
      "--min-wall <mm>",
      "the least wall that prints (default: the profile's)",
      positiveNumber,
    )
    .option(
      "--min-wire <mm>",
      "the least wire (default: the profile's, in proportion to --min-wall)",
      positiveNumber,
    )
    .option(
      "--checks <list>",
      `any of ${CHECKS.join(", ")}; mesh always runs (default: all)`,
      parseChecks,
    )
    .addOption(
      new Option("--thickness <method>", "how walls are measured").choices(["ray", "sphere"])
        .default("ray"),
    )
    .option(
      "--spacing <mm|faces>",
      "distance between samples, or one sample a face (default: to suit the model)",
      parseSpacing,
    )
    .option(
      "--heatmap <file>",
      "write a .png of six views, or the model in colour in any format of convert; may be repeated",
      outputOf(HEATMAP_FORMATS),
    )
    .option("--report <file>", "write an interactive .html page", outputOf(["html"]))
    .option("--samples <file>", "write every sample to a .csv", outputOf(["csv"]))
    .option(
      "-o, --output <file>",
      "write any of those, or the report as .json",
      outputOf([...HEATMAP_FORMATS, "csv", "html", "json"]),
    )
    .addHelpText("after", HELP);
  return addCommonFlags(command).action(async (_files: string[], flags: Flags) => {
    const outputs = [flags.heatmap, flags.samples, flags.report, flags.output].flatMap((list) =>
      list ?? []
    );
    const needsSamples = outputs.find(({ format }) => format !== "json" && format !== "html");
    if (needsSamples && flags.checks && !flags.checks.includes("thickness")) {
      command.error(`${needsSamples.path} needs the thickness check, which --checks leaves out`);
    }
    const profile = await readProfile(flags.profile as string).catch((error: Error) =>
      command.error(error.message)
    );
    await runFiles(
      command,
      outputs,
      signal,
      (context) => analyzeFile(context, { ...flags, profile }, outputs),
    );
  });
}

function parseChecks(text: string): Check[] {
  const checks = text.split(",").map((check) => check.trim() as Check);
  if (checks.every((check) => CHECKS.includes(check))) return checks;
  throw new InvalidArgumentError(`The checks are ${CHECKS.join(", ")}.`);
}

function parseSpacing(text: string): number | "faces" {
  return text === "faces" ? text : positiveNumber(text);
}

async function analyzeFile(
  { file, job, options }: FileContext,
  flags: Flags,
  outputs: Output<OutputFormat>[],
): Promise<FileResult> {
  const { profile, checks, minWall, minWire, thickness, spacing } = flags;
  if (checks?.includes("thickness") ?? true) {
    options.engine.expect(await Deno.stat(file).then(({ size }) => size / BYTES_PER_FACE, () => 0));
  }
  const mesh = await job.stage(
    "read",
    () => readMesh(file, { ...readOptionsOf(flags), ...options }),
  );
  const keepSamples = outputs.length > 0;
  const report = await analyze(mesh, {
    profile,
    checks,
    minWall,
    minWire,
    thickness,
    spacing,
    keepSamples,
    ...options,
  });
  for (const output of outputs) {
    await job.stage("write", () => writeOutput(report, output, job, options));
  }
  const status = report.verdict === "fail" ? EXIT_FOUND_ERROR : EXIT_DONE;
  return { report, status, render: (terminal) => renderAnalysis(report, terminal) };
}

async function writeOutput(
  report: Report,
  { path, format }: Output<OutputFormat>,
  job: Job,
  options: JobOptions,
): Promise<unknown> {
  if (format === "json") {
    return writeAtomically(
      path,
      [new TextEncoder().encode(`${JSON.stringify(report, null, 2)}\n`)],
      job,
    );
  }
  if (format === "html") {
    return writeAtomically(
      path,
      [new TextEncoder().encode(await renderReport(report, options))],
      job,
    );
  }
  if (format === "csv") return writeAtomically(path, samplesCsv(keptSamplesOf(report).map), job);
  if (format === "png") {
    return writeAtomically(path, [await renderHeatmap(report, format, options)], job);
  }
  return writeMesh(await heatmapMesh(keptSamplesOf(report), job), path, options);
}

if (import.meta.main) await runProgram((signal) => analyzeCommand(signal, "caliper analyze"));
