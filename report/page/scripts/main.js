/** Starts the page. The words come first, so that they stand whatever fails after them. */

import { byId, element } from "./dom.js";
import { showFindings } from "./findings.js";
import { showLayers } from "./layers.js";
import { data } from "./state.js";
import { unpackModel } from "./unpack.js";
import { showViewer } from "./viewer.js";
import { showWalls } from "./walls.js";

byId("profile").textContent = data.profile ?? "";
for (const [name, value] of data.figures) {
  byId("figures").append(element("dt", {}, name), element("dd", {}, value));
}
for (const note of data.notes) byId("notes").append(element("li", {}, note));
showFindings();
if (data.walls) showWalls();

try {
  const model = await unpackModel(data.arrays);
  showLayers(model);
  showViewer(model);
  byId("status").hidden = true;
} catch (error) {
  byId("status").textContent = `There is no 3D view: ${error.message}.`;
  byId("stage").classList.add("flat");
  byId("stage").append(byId("layers"));
}
