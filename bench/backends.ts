/**
 * `deno task backends FILE…`: analyses real models on the CPU and the GPU, checks that every sample
 * and finding is the same, and counts the rays that the filters settled.
 */

import { isDeepStrictEqual } from "node:util";
import { analyze, createEngine, readMesh, type Report, samplesOf } from "../mod.ts";

function answersOf(report: Report): unknown {
  const thickness = { ...report.thickness, exactFallbacks: 0 };
  return [
    report.mesh,
    thickness,
    report.findings,
    [...samplesOf(report)].map((s) => s.thickness ?? s.state),
  ];
}

await using cpu = await createEngine({ backend: "cpu" });
await using gpu = await createEngine({ backend: "gpu" });
for (const spacing of [undefined, "faces"] as const) {
  const totals = { rays: 0, cpu: 0, gpu: 0, differing: 0, adapter: "" };
  for (const file of Deno.args) {
    const mesh = await readMesh(file);
    const onCpu = await analyze(mesh, { engine: cpu, spacing, keepSamples: true });
    const onGpu = await analyze(mesh, { engine: gpu, spacing, keepSamples: true });
    totals.rays += onCpu.thickness!.samples;
    totals.cpu += onCpu.thickness!.exactFallbacks;
    totals.gpu += onGpu.thickness!.exactFallbacks;
    totals.adapter = onGpu.backend.adapter!;
    if (isDeepStrictEqual(answersOf(onCpu), answersOf(onGpu))) continue;
    console.log(`${file}: the backends differ`);
    totals.differing++;
    Deno.exitCode = 1;
  }
  const settled = (fallbacks: number): string =>
    `${(100 - 100 * fallbacks / totals.rays).toFixed(3)}%`;
  console.log(
    `Spacing ${
      spacing ?? "default"
    }: ${totals.differing} of ${Deno.args.length} files differ. Of ${totals.rays} ` +
      `rays the filters settled ${settled(totals.cpu)} on the CPU and ${
        settled(totals.gpu)
      } on ${totals.adapter}.`,
  );
}
