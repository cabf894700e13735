// A plan on a map, drawn from the site's own roads. Places are [latitude, longitude].
//   roads:  [[place, place]]
//   lots:   [{ id, name, at, vehicles }]
//   routes: [{ name, points, lot }], each in its lot's colour, or without a lot, in one of its own
//   marks:  [{ name, at, problem }]

import { METRES_PER_DEGREE } from "../lot-map.js";
import { element } from "../page.js";

const COLOURS = 6;
const MARGIN_PX = 44;
const SMALLEST_M = 200;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const group = (name, colour, ...parts) => shape("g", { style: `color: var(--way-${colour % COLOURS})` }, shape("title", {}, name), ...parts);

function projection(places, width, height) {
  const span = (axis) => places.reduce(([low, high], at) => [Math.min(low, at[axis]), Math.max(high, at[axis])], [Infinity, -Infinity]);
  const [[south, north], [west, east]] = [span(0), span(1)];
  const squeeze = Math.cos(((south + north) * Math.PI) / 360);
  const fit = (px, degrees) => (px - 2 * MARGIN_PX) / Math.max(degrees, SMALLEST_M / METRES_PER_DEGREE);
  const scale = Math.min(fit(width, (east - west) * squeeze), fit(height, north - south));
  const toPixels = ([lat, lon]) =>
    [width / 2 + (lon - (west + east) / 2) * squeeze * scale, height / 2 - (lat - (south + north) / 2) * scale].map((px) => Math.round(px * 10) / 10);
  return [toPixels, METRES_PER_DEGREE / scale];
}

function scaleBar(metresPerPx, height) {
  const power = 10 ** Math.floor(Math.log10(120 * metresPerPx));
  const metres = [5, 2, 1].map((n) => n * power).find((length) => length <= 120 * metresPerPx);
  return [
    shape("path", { class: "scale", d: `M14 ${height - 14}h${metres / metresPerPx}` }),
    shape("text", { x: 14, y: height - 22 }, metres < 1000 ? `${metres} m` : `${metres / 1000} km`),
  ];
}

export function drawPlan(target, { roads = [], lots = [], routes = [], marks = [] }) {
  const width = Math.max(target.clientWidth, 280);
  const height = Math.min(width, 480);
  // A vehicle with a mistyped place must not shrink the rest to a dot.
  const framed = marks.filter(({ problem }) => !problem || !routes.length);
  const places = [...lots, ...framed].map(({ at }) => at).concat(routes.flatMap(({ points }) => points));
  const [toPixels, metresPerPx] = projection(places, width, height);
  const dot = (at, more) => shape("circle", { cx: toPixels(at)[0], cy: toPixels(at)[1], r: 4.5, ...more });
  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}` });
  picture.append(shape("path", { class: "roads", d: roads.map(([a, b]) => `M${toPixels(a)}L${toPixels(b)}`).join("") }));
  routes.forEach(({ name, points, lot }, number) => {
    const colour = lot ? lots.findIndex(({ id }) => id === lot) : number;
    const line = shape("polyline", { points: points.map(toPixels).join(" ") });
    picture.append(group(name, colour, line, dot(points.at(-1), { class: "end", r: 3.5 }), dot(points[0])));
  });
  for (const { name, at, problem } of marks) {
    picture.append(group(name, 0, problem ? shape("path", { class: "cross", d: `M${toPixels(at)}m-5-5l10 10m0-10l-10 10` }) : dot(at, { r: 3 })));
  }
  lots.forEach(({ name, at, vehicles }, number) => {
    const [x, y] = toPixels(at);
    const label = shape("text", { x, y: y - 15, "text-anchor": "middle" }, vehicles ? `${name}: ${vehicles}` : name);
    picture.append(group(name, number, shape("rect", { x: x - 9, y: y - 9, width: 18, height: 18, rx: 3 }), label));
  });
  picture.append(...scaleBar(metresPerPx, height));
  const key = "■ lot   ● start   ○ end   ✕ left out";
  target.replaceChildren(picture, element("p", key, { className: "muted", style: "white-space: pre-wrap" }));
}
