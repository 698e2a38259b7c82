/** Puts the page's markup, style, scripts and data into one file. */

import glMatrix from "npm:gl-matrix@3.4.4/gl-matrix-min.js" with { type: "text" };
import { Buffer } from "node:buffer";
import type { Analysis } from "../../checks/analysis.ts";
import type { Layer } from "../../contours/layer.ts";
import type { Job } from "../../support/job.ts";
import { escapeXml } from "../../support/text.ts";
import { describeReport } from "./describe.ts";
import type { LayerPlan } from "./layer_plan.ts";
import { packArrays } from "./pack.ts";
import markup from "./page.html" with { type: "text" };
import camera from "./scripts/camera.js" with { type: "text" };
import dom from "./scripts/dom.js" with { type: "text" };
import findings from "./scripts/findings.js" with { type: "text" };
import gestures from "./scripts/gestures.js" with { type: "text" };
import guides from "./scripts/guides.js" with { type: "text" };
import layers from "./scripts/layers.js" with { type: "text" };
import main from "./scripts/main.js" with { type: "text" };
import maps from "./scripts/maps.js" with { type: "text" };
import renderer from "./scripts/renderer.js" with { type: "text" };
import section from "./scripts/section.js" with { type: "text" };
import sightline from "./scripts/sightline.js" with { type: "text" };
import state from "./scripts/state.js" with { type: "text" };
import unpack from "./scripts/unpack.js" with { type: "text" };
import viewer from "./scripts/viewer.js" with { type: "text" };
import walls from "./scripts/walls.js" with { type: "text" };
import webgl from "./scripts/webgl.js" with { type: "text" };
import capFragment from "./shaders/cap.frag" with { type: "text" };
import capVertex from "./shaders/cap.vert" with { type: "text" };
import surfaceFragment from "./shaders/surface.frag" with { type: "text" };
import surfaceVertex from "./shaders/surface.vert" with { type: "text" };
import baseStyle from "./styles/base.css" with { type: "text" };
import narrowStyle from "./styles/narrow.css" with { type: "text" };
import panelsStyle from "./styles/panels.css" with { type: "text" };
import stageStyle from "./styles/stage.css" with { type: "text" };

export { planLayers } from "./layer_plan.ts";

/** Each after those that it imports. They share one scope, so top-level names must differ. */
const MODULES = [
  dom,
  state,
  unpack,
  camera,
  gestures,
  webgl,
  maps,
  renderer,
  guides,
  sightline,
  section,
  viewer,
  findings,
  walls,
  layers,
  main,
];

export async function assemblePage(
  analysis: Analysis,
  plan: LayerPlan,
  sliced: Layer[],
  job: Job,
): Promise<string> {
  const description = describeReport(analysis, plan, sliced);
  const arrays = await packArrays(analysis, description.frame, sliced, job);
  const shaders = { surfaceVertex, surfaceFragment, capVertex, capFragment };
  // With no "<" left, no name can close the element or open a comment.
  const json = JSON.stringify({ ...description, shaders, arrays }).replaceAll("<", "\\u003c");
  const program = MODULES.join("\n").replace(/^import [^;]*;|^export /gm, "");
  const style = [baseStyle, panelsStyle, stageStyle, narrowStyle].join("\n");
  const policy = [
    "default-src 'none'",
    `script-src ${await hashOf(glMatrix)} ${await hashOf(program)}`,
    `style-src ${await hashOf(style)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join("; ");
  const slots: Record<string, string> = {
    policy: `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    title: `<title>${escapeXml(description.name)} · Caliper</title>`,
    style: `<style>${style}</style>`,
    name: escapeXml(description.name),
    verdict: `<strong class="verdict ${description.verdict}">${description.verdict}</strong>`,
    reasons: escapeXml(description.reasons),
    scripts: `<script type="application/json" id="data">${json}</script>\n` +
      `<script>${glMatrix}</script>\n<script type="module">${program}</script>`,
  };
  return markup.replace(/<!-- slot: (\w+) -->/g, (_, name) => slots[name]);
}

/** Of the text as a browser sees it, which is with its line ends normalised. */
async function hashOf(text: string): Promise<string> {
  const bytes = new TextEncoder().encode(text.replace(/\r\n?/g, "\n"));
  return `'sha256-${Buffer.from(await crypto.subtle.digest("SHA-256", bytes)).toString("base64")}'`;
}
