// The language, requests and elements. Text from files is only ever set as text.

const asked = new URLSearchParams(location.search).get("lang") ?? navigator.language;
export const language = asked.toLowerCase().startsWith("zh") ? "zh" : "en";
export const tr = (en, zh) => (language === "zh" ? zh : en);
export const byId = (id) => document.getElementById(id);

// The page's own address may hold a password, which fetch refuses.
const home = location.origin + location.pathname;

export async function ask(path, options = {}) {
  const address = new URL(path, home);
  address.searchParams.set("wording", "labels");
  const response = await fetch(address, { ...options, headers: { "Accept-Language": language } });
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail);
  return body;
}

export function element(tag, properties = {}, ...children) {
  const { style, ...others } = properties;
  const made = Object.assign(document.createElement(tag), others);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

export function columnTitle(result, name) {
  return result.columns[name]?.[language] ?? name;
}

export function shown(result, name, value) {
  if (value === null) return "–";
  if (typeof value === "boolean") return value ? tr("yes", "是") : tr("no", "否");
  const column = result.columns[name];
  if (typeof value === "number") return Number.isInteger(value) ? `${value}` : value.toFixed(column?.decimals ?? 3);
  return column?.words[value]?.[language] ?? value;
}

export function stepTitle(step) {
  const titles = {
    network: tr("Network", "重力网"),
    levelling: tr("Levelling", "水准网"),
    compare: tr("Change", "重力变化"),
    grid: tr("Grid", "格网"),
    anomalies: tr("Anomalies", "重力异常"),
    plan: tr("Plan", "布点方案"),
  };
  return titles[step] ?? step;
}
