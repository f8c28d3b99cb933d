// The map and its legends. Every layer is drawn by the server as tiles, so its size does not matter here.
import { ask, byId, columnTitle, element, language, shown, stepTitle, tr } from "./common.js";

const STEPS = ["network", "levelling", "compare", "grid", "anomalies", "plan"];
const OFF_AT_FIRST = ["setups", "lines", "contours", "roads", "surrounding"];
const STACKING = { area: 300, line: 400, point: 500 };
const REACH_PX = 7;

const map = L.map("map", { attributionControl: false, maxZoom: 20 }).setView([35, 105], 4);
const tiles = L.layerGroup().addTo(map);
const outline = L.geoJSON(null, { style: { color: "#ffe600", weight: 5, fill: false }, interactive: false }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);

let result = null;
let onPick = () => {};
const visible = new Set();

const corners = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

export function showMap(described, picked) {
  [result, onPick] = [described, picked];
  [tiles, outline].forEach((group) => group.clearLayers());
  map.closePopup();
  visible.clear();
  const drawn = result.layers.filter((layer) => layer.style && layer.bounds);
  const steps = [...new Set([...STEPS, ...drawn.map((layer) => layer.step)])];
  const present = steps.filter((step) => drawn.some((layer) => layer.step === step));
  const entries = present.flatMap((step) => {
    const isFirst = step === present[0];
    const rasters = step === "grid" ? result.rasters.filter((raster) => raster.ramp) : [];
    return [
      element("h3", {}, stepTitle(step)),
      ...drawn.filter((layer) => layer.step === step).flatMap((layer) => layerEntry(layer, isFirst)),
      ...rasters.flatMap((raster) => rasterEntry(raster, isFirst && raster.name.startsWith("free_air"))),
    ];
  });
  const shade = result.rasters.find((raster) => !raster.ramp);
  if (shade) entries.push(element("h3"), toggle(shade, tr("Hillshade", "晕渲地形"), true, { zIndex: 100, opacity: 0.7 }));
  byId("layers").replaceChildren(...entries);
  if (drawn.length) {
    const whole = drawn.reduce((box, layer) => box.extend(corners(layer.bounds)), corners(drawn[0].bounds));
    map.fitBounds(whole, { maxZoom: 16, animate: false });
  }
}

function toggle(source, title, isOn, options) {
  const layer = L.tileLayer(source.tiles, { maxZoom: 20, ...options });
  const box = element("input", { type: "checkbox", checked: isOn, name: source.id });
  box.onchange = () => {
    tiles[box.checked ? "addLayer" : "removeLayer"](layer);
    visible[box.checked ? "add" : "delete"](source);
  };
  box.onchange();
  return element("label", {}, box, " ", title);
}

function layerEntry(layer, isInFront) {
  const { shape, swatches, title, opacity } = layer.style;
  const alpha = Math.round(255 * opacity).toString(16).padStart(2, "0");
  const rows = swatches.map((swatch) => {
    const style = { backgroundColor: swatch.colour && swatch.colour + alpha };
    if (shape === "line") style.height = `${Math.max(1, swatch.size_mm * 3.8)}px`;
    const className = `swatch ${shape} ${swatch.marker} ${swatch.alarm ? "alarm" : ""}`;
    return element("div", {}, element("span", { className, style }), swatch.label[language]);
  });
  if (layer.style.doubt_mark) rows.push(doubtEntry(shape, layer.style.doubt_mark));
  const isOn = isInFront && !OFF_AT_FIRST.includes(layer.table);
  return [toggle(layer, title[language], isOn, { zIndex: STACKING[shape] }), element("div", { className: "legend" }, ...rows)];
}

function doubtEntry(shape, { colour, label }) {
  const style = { border: `2px solid ${colour}` };
  if (shape === "area") style.backgroundImage = `repeating-linear-gradient(45deg, ${colour} 0 1px, transparent 1px 5px)`;
  return element("div", {}, element("span", { className: `swatch ${shape} circle`, style }), label[language]);
}

function rasterTitle(raster) {
  return (raster.name.startsWith("surface") ? tr("Surface: ", "曲面：") : "") + raster.ramp.title[language];
}

function rasterEntry(raster, isOn) {
  const { colours, least, most } = raster.ramp;
  const bar = element("div", { className: "ramp", style: { background: `linear-gradient(to right, ${colours})` } });
  const ends = [least, (least + most) / 2, most].map((value) => element("span", {}, `${+value.toFixed(3)}`));
  const legend = element("div", { className: "legend" }, bar, element("div", { className: "ends" }, ...ends));
  return [toggle(raster, rasterTitle(raster), isOn, { zIndex: 200 }), legend];
}

export function highlight(feature, zoom) {
  outline.clearLayers();
  if (!feature.geometry) return;
  outline.addData(feature);
  if (zoom) {
    map.closePopup();
    map.fitBounds(outline.getBounds().pad(0.6), { maxZoom: 17, animate: false });
  }
}

const facts = (pairs) =>
  element("table", {}, ...pairs.map(([name, value]) => element("tr", {}, element("th", {}, name), element("td", {}, value))));

async function featureAt(layer, event) {
  const reach = layer.style.shape === "area" ? 0 : REACH_PX;
  const [low, high] = [[-reach, reach], [reach, -reach]].map((by) => map.containerPointToLatLng(event.containerPoint.add(by)).wrap());
  const bbox = [low.lng, low.lat, high.lng, high.lat];
  const order = layer.table === "loops" ? "&sortby=-misclosure_ratio" : "";
  const { features } = await ask(`collections/${layer.id}/items?limit=200&bbox=${bbox}${order}`);
  const away = ({ geometry }) => (geometry.type === "Point" ? event.latlng.distanceTo([...geometry.coordinates].reverse()) : 0);
  const [feature] = features.filter(({ geometry }) => geometry).sort((one, other) => away(one) - away(other));
  if (!feature) return [];
  onPick(layer, feature);
  const names = layer.style.tip_fields.filter((name) => name !== "doubt" || feature.properties.doubt);
  const pairs = names.map((name) => [columnTitle(result, name), shown(result, name, feature.properties[name])]);
  return [element("h3", {}, layer.style.title[language].split(/[:：]/)[0]), facts(pairs)];
}

async function valueAt(raster, event) {
  const { lng, lat } = event.latlng.wrap();
  const { value } = await ask(`rasters/${raster.id}/value?lon=${lng}&lat=${lat}`);
  return value === null ? [] : [element("h3", {}, stepTitle("grid")), facts([[rasterTitle(raster), value.toFixed(2)]])];
}

map.on("click", async (event) => {
  const sources = [...visible].filter((source) => source.style || source.ramp);
  const found = await Promise.all(sources.map((source) => (source.style ? featureAt : valueAt)(source, event)));
  if (found.flat().length) map.openPopup(element("div", {}, ...found.flat()), event.latlng, { minWidth: 260 });
});
