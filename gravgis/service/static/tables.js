// The loops, the findings and the files of a result.
import { ask, columnTitle, element, language, shown, stepTitle, tr } from "./common.js";
import { highlight } from "./map.js";

const PAGE = 100;
const rows = new Map();

const nothing = () => element("p", {}, tr("This result has none.", "该成果没有此项内容。"));

export async function loopsOf(result) {
  rows.clear();
  const parts = [];
  for (const layer of result.layers.filter(({ table, count }) => table === "loops" && count)) {
    const names = [...layer.style.tip_fields, "misclosure_ratio"];
    const body = element("tbody");
    const more = element("button", {}, tr("More", "更多"));
    more.onclick = async () => {
      const page = await ask(`collections/${layer.id}/items?sortby=-misclosure_ratio&limit=${PAGE}&offset=${body.rows.length}`);
      body.append(...page.features.map((feature) => loopRow(result, layer, feature, names)));
      more.hidden = body.rows.length >= page.numberMatched;
    };
    await more.onclick();
    const head = element("thead", {}, element("tr", {}, ...names.map((name) => element("th", {}, columnTitle(result, name)))));
    parts.push(element("h3", {}, stepTitle(layer.step)), element("table", {}, head, body), more);
  }
  return parts.length ? parts : [nothing()];
}

function loopRow(result, layer, feature, names) {
  const cells = names.map((name) => element("td", {}, shown(result, name, feature.properties[name])));
  const row = element("tr", { className: feature.properties.passes ? "" : "fail", title: feature.properties.stations, tabIndex: 0 }, ...cells);
  row.onclick = () => selectLoop(layer, feature, true);
  row.onkeydown = (event) => event.key === "Enter" && row.click();
  rows.set(`${layer.id}/${feature.id}`, row);
  return row;
}

export function selectLoop(layer, feature, zoom) {
  const chosen = rows.get(`${layer.id}/${feature.id}`);
  rows.forEach((row) => (row.ariaSelected = row === chosen));
  chosen?.scrollIntoView({ block: "nearest" });
  highlight(feature, zoom);
}

export function findingCard({ severity, outcome, message, clause, effects = [] }) {
  const badges = { fail: tr("Fails", "不合格"), warning: tr("Warning", "注意"), pass: tr("Passes", "合格") };
  const badge = outcome === "unchecked" ? tr("Not checked", "未检查") : badges[severity];
  const said = (text, cited) => [`${text} `, element("small", {}, cited ?? "")];
  const explained = effects.map((effect) => element("li", {}, ...said(effect.message, effect.clause)));
  const list = explained.length ? [element("ul", {}, ...explained)] : [];
  return element("div", { className: `card ${severity}` }, element("b", {}, `${badge} `), ...said(message, clause), ...list);
}

// A finding that another explains goes into that one's `effects`.
export function causesFirst(findings) {
  const causes = new Map();
  for (const finding of findings.filter(({ cause }) => !cause).reverse()) causes.set(`${finding.code}: ${finding.subject}`, finding);
  for (const finding of findings.filter(({ cause }) => causes.has(cause))) (causes.get(finding.cause).effects ??= []).push(finding);
  return findings.filter(({ cause }) => !causes.has(cause));
}

export async function findingsOf(result) {
  const layers = result.layers.filter(({ table, count }) => table === "findings" && count);
  const pages = await Promise.all(layers.map((layer) => ask(`collections/${layer.id}/items?limit=${5 * PAGE}`)));
  const findings = pages.flatMap((page) => page.features.map(({ properties }) => ({ ...properties, message: properties[`message_${language}`] })));
  const rank = ({ severity }) => ["fail", "warning", "pass"].indexOf(severity);
  const cards = causesFirst(findings.sort((one, other) => rank(one) - rank(other))).map(findingCard);
  const left = layers.reduce((sum, layer) => sum + layer.count, 0) - findings.length;
  if (left) cards.push(element("p", {}, tr(`${left} more are in the GeoPackage.`, `另有 ${left} 条，见 GeoPackage。`)));
  return cards.length ? cards : [nothing()];
}

export function fileLinks(files) {
  const ordered = [...files].sort((one, other) => /^re(port|sults)\./.test(other.name) - /^re(port|sults)\./.test(one.name));
  return ordered.map(({ name, href }) => element("div", {}, element("a", { href, target: "_blank" }, name)));
}
