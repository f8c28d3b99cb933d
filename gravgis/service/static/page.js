// The page: its tabs, and which result it shows.
import { ask, byId, element, language, tr } from "./common.js";
import { offerJobs } from "./jobs.js";
import { showMap } from "./map.js";
import { fileLinks, findingsOf, loopsOf, selectLoop } from "./tables.js";

const TABS = {
  layers: tr("Layers", "图层"),
  loops: tr("Loops", "闭合环"),
  findings: tr("Findings", "检查结果"),
  files: tr("Downloads", "下载"),
  run: tr("Run", "运行"),
};
const choice = byId("result");

function showTab(wanted) {
  for (const name of Object.keys(TABS)) {
    byId(name).hidden = name !== wanted;
    byId(`tab-${name}`).ariaSelected = name === wanted;
  }
}

async function listResults() {
  const { results } = await ask("results");
  const chosen = choice.value;
  if (results.map(({ id }) => id).join() !== [...choice.options].map(({ value }) => value).join()) {
    choice.replaceChildren(...results.map(({ id, title }) => new Option(title, id, false, id === chosen)));
  }
  choice.hidden = !results.length;
}

async function openResult(id) {
  const result = await ask(`results/${id}`);
  await listResults();
  [choice.value, location.hash, byId("notice").textContent] = [id, id, ""];
  showMap(result, (layer, feature) => layer.table === "loops" && selectLoop(layer, feature, false));
  const [loops, findings] = await Promise.all([loopsOf(result), findingsOf(result)]);
  if (choice.value !== id) return; // another was chosen meanwhile
  byId("loops").replaceChildren(...loops);
  byId("findings").replaceChildren(...findings);
  byId("files").replaceChildren(...fileLinks(result.files));
  const failed = byId("findings").querySelectorAll(".fail").length;
  byId("tab-findings").textContent = TABS.findings + (failed ? ` (${failed})` : "");
  showTab("layers");
}

addEventListener("unhandledrejection", (event) => (byId("notice").textContent = event.reason.message));
document.documentElement.lang = language === "zh" ? "zh-CN" : "en";
byId("language").textContent = tr("中文", "English");
byId("language").href = `?lang=${tr("zh", "en")}`;
byId("language").onclick = () => (byId("language").hash = location.hash);
byId("tabs").append(...Object.entries(TABS).map(([name, title]) => element("button", { id: `tab-${name}`, onclick: () => showTab(name) }, title)));
choice.ariaLabel = tr("Result", "成果");
choice.onchange = () => openResult(choice.value);
showTab("layers");

const [{ conformsTo }] = await Promise.all([ask("conformance"), listResults()]);
const runsJobs = conformsTo.some((name) => name.includes("processes"));
byId("tab-run").hidden = !runsJobs;
if (runsJobs) await offerJobs(openResult);
const linked = [...choice.options].find(({ value }) => `#${value}` === location.hash)?.value ?? choice.value;
if (linked) await openResult(linked);
else {
  byId("notice").textContent = tr("There are no results here yet.", "暂无成果。");
  showTab(runsJobs ? "run" : "layers");
}
setInterval(listResults, 10_000);
