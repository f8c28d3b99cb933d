// A form for each process, made from its description, and the list of jobs.
import { ask, byId, element, tr } from "./common.js";
import { causesFirst, fileLinks, findingCard } from "./tables.js";

const FILE_KINDS = ["rasters", "files", "file", "points", "table", "tables", "polygons", "lines"];
const POLL_MS = 1000;

const list = element("div", { id: "jobs" });
const cards = new Map();
let awaited = null;
let openResult = () => {};
let timer = 0;

export async function offerJobs(open) {
  openResult = open;
  const { processes } = await ask("processes");
  const choice = element("select", { id: "process" }, ...processes.map(({ id, title }) => new Option(title, id)));
  const fields = element("div");
  const state = element("p", { id: "state", role: "status" });
  const button = element("button", { id: "submit" }, tr("Run", "运行"));
  const form = element("form", {}, element("label", {}, choice), fields, button, state);
  choice.onchange = async () => {
    const { description, inputs } = await ask(`processes/${choice.value}`);
    const labels = (isAdvanced) =>
      Object.entries(inputs).filter(([, input]) => input.keywords.includes("advanced") === isAdvanced).map(field);
    const advanced = element("details", {}, element("summary", {}, tr("Advanced", "高级")), ...labels(true));
    advanced.hidden = advanced.children.length < 2;
    fields.replaceChildren(element("p", {}, description), ...labels(false), advanced);
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    [button.disabled, state.className] = [true, ""];
    try {
      const body = JSON.stringify({ inputs: await inputsOf(fields, state) });
      awaited = (await ask(`processes/${choice.value}/execution`, { method: "POST", body })).jobID;
      state.textContent = "";
      await refresh();
      list.firstChild.scrollIntoView({ block: "nearest" });
    } catch (error) {
      [state.textContent, state.className] = [error.message, "card fail"];
    }
    button.disabled = false;
  };
  choice.value = "run";
  byId("run").replaceChildren(form, element("h3", {}, tr("Jobs", "任务")), list);
  await Promise.all([choice.onchange(), refresh()]);
}

function field([name, { title, description, schema, labels, keywords: [kind], minOccurs, maxOccurs }]) {
  let control = element("input", { value: schema.default ?? "" });
  if (FILE_KINDS.includes(kind)) control = element("input", { type: "file", multiple: maxOccurs > 1 });
  if (kind === "number") Object.assign(control, { type: "number", step: "any" });
  if (kind === "flag") control = element("input", { type: "checkbox", checked: schema.default });
  if (schema.enum) control = element("select", {}, ...schema.enum.map((value, n) => new Option(labels[n], value, false, value === schema.default)));
  if (kind === "folder") control = element("select", {}, ...[...byId("result").options].map(({ text, value }) => new Option(text, value)));
  Object.assign(control, { name, required: minOccurs > 0 });
  control.dataset.kind = kind;
  return element("label", { title: description }, ...(kind === "flag" ? [control, " ", title] : [title, control]));
}

async function inputsOf(fields, state) {
  const inputs = {};
  const sent = new Map(); // a file that is chosen twice is one file
  for (const control of fields.querySelectorAll("[name]")) {
    if (control.type === "checkbox") inputs[control.name] = control.checked;
    else if (control.dataset.kind === "folder") inputs[control.name] = { href: `/results/${control.value}` };
    else if (control.type !== "file" && control.value) inputs[control.name] = control.value;
    for (const file of control.files ?? []) {
      const key = [file.name, file.size, file.lastModified].join();
      state.textContent = tr(`Uploading ${file.name}…`, `正在上传 ${file.name}…`);
      if (!sent.has(key)) {
        const isTaken = [...sent.keys()].some((other) => other.startsWith(`${file.name},`));
        const name = isTaken ? `${control.name}/${file.name}` : file.name;
        sent.set(key, await ask(`uploads?name=${encodeURIComponent(name)}`, { method: "POST", body: file }));
      }
      (inputs[control.name] ??= []).push(sent.get(key));
    }
  }
  return inputs;
}

async function refresh() {
  clearTimeout(timer);
  const jobs = (await ask("jobs?limit=20")).jobs.filter(({ status }) => status !== "dismissed");
  if (jobs.some(({ finished }) => !finished)) timer = setTimeout(refresh, POLL_MS);
  for (const job of jobs) {
    const state = [job.status, job.progress, job.message].join();
    if (cards.get(job.jobID)?.state !== state) cards.set(job.jobID, { state, card: jobCard(job) });
  }
  list.replaceChildren(...jobs.map(({ jobID }) => cards.get(jobID).card));
  if (jobs.some(({ jobID, status }) => jobID === awaited && status === "successful")) {
    cards.get(awaited).card.querySelector("button").click();
    awaited = null;
  }
}

function jobCard({ jobID, status, progress, message, finished }) {
  const card = element("div", { className: `card ${status}` }, element("small", {}, jobID), element("div", {}, message));
  const details = element("div");
  const show = async () => {
    const answer = await ask(`jobs/${jobID}/results`);
    const { result, files, findings } = answer.results?.value ?? answer;
    if (result) await openResult(result);
    else details.replaceChildren(...fileLinks(files), ...causesFirst(findings).map(findingCard));
  };
  const dismiss = async () => {
    if (status === "successful" && !confirm(tr("Delete this job's results?", "删除该任务的成果？"))) return;
    await ask(`jobs/${jobID}`, { method: "DELETE" });
    await refresh();
  };
  if (!finished) card.append(element("progress", { max: 100, value: progress }));
  if (status === "successful") card.append(element("button", { onclick: show }, tr("Show", "查看")));
  card.append(element("button", { onclick: dismiss }, finished ? tr("Delete", "删除") : tr("Cancel", "取消")), details);
  return card;
}
