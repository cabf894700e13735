// A lot from above, in metres, with north up.

const DEPTH_M = 5;
const NARROWEST_AISLE_M = 2.5;
export const METRES_PER_DEGREE = 111195;
const BOLT = "M.1-.45-.28.06h.23l-.06.39.39-.51h-.23z";
const SIGNS = { green: "P", red: "R", yellow_blink: "▼", red_blink: "!", fault: "×", unknown: "?" };

function shape(parent, tag, attributes = {}) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return parent.appendChild(made);
}

export function metresFrom(origin, { lat, lon }) {
  const east = (lon - origin.lon) * METRES_PER_DEGREE * Math.cos((origin.lat * Math.PI) / 180);
  return { x_m: east, y_m: (lat - origin.lat) * METRES_PER_DEGREE };
}

// A centre line wherever two parallel rows leave room to drive between them.
function aisles(places) {
  const rows = Object.values(Object.groupBy(places, (place) => place.row)).map((row) => {
    const degrees = ((row[0].direction_deg % 180) + 180) % 180;
    const [east, north] = [Math.sin, Math.cos].map((part) => part((degrees * Math.PI) / 180));
    const along = row.map(({ x_m, y_m }) => x_m * east + y_m * north);
    const across = row[0].x_m * north - row[0].y_m * east;
    return { degrees, east, north, across, from: Math.min(...along) - 1, to: Math.max(...along) + 1 };
  });
  return rows.flatMap((row) => {
    const faces = (other) =>
      other.degrees === row.degrees && other.across > row.across + 1 && other.from < row.to && other.to > row.from;
    const [next] = rows.filter(faces).sort((one, other) => one.across - other.across);
    if (!next || next.across - row.across < DEPTH_M + NARROWEST_AISLE_M) return [];
    const middle = (row.across + next.across) / 2;
    const at = (along) => [along * row.east + middle * row.north, middle * row.east - along * row.north];
    const [[x1, y1], [x2, y2]] = [at(Math.max(row.from, next.from)), at(Math.min(row.to, next.to))];
    return [{ x1, y1, x2, y2 }];
  });
}

export class LotMap {
  // With `linkTo`, each space is a link to the address that it gives.
  constructor(svg, places, linkTo = null) {
    Object.assign(this, { svg, linkTo });
    svg.replaceChildren();
    for (const aisle of aisles(places)) shape(svg, "line", { class: "aisle", ...aisle });
    this.bays = new Map(places.map((place) => [place.id, this.drawBay(place)]));
    shape(svg, "text", { class: "entrance" }).textContent = "Entrance";
    this.way = shape(svg, "line", { class: "way", visibility: "hidden" });
    this.you = shape(svg, "circle", { class: "you", r: 0.9, visibility: "hidden" });
    const xs = [-1, 1, ...places.map((place) => place.x_m)];
    const ys = [0, ...places.map((place) => -place.y_m)];
    this.box = {
      left: Math.min(...xs) - 3,
      right: Math.max(...xs) + 3,
      top: Math.min(...ys) - 3,
      bottom: Math.max(...ys) + 3,
    };
    const { left, right, top, bottom } = this.box;
    svg.setAttribute("viewBox", `${left} ${top} ${right - left} ${bottom - top}`);
  }

  drawBay(place) {
    // Turned by at most a right angle either way, so that its words are never upside down.
    const turn = (((place.direction_deg % 180) + 180) % 180) - 90;
    const parent = this.linkTo ? shape(this.svg, "a", { href: this.linkTo(place.id) }) : this.svg;
    const group = shape(parent, "g", {
      "data-space": place.id,
      "data-light": "off",
      transform: `translate(${place.x_m} ${-place.y_m}) rotate(${turn})`,
    });
    const width = place.width_m - 0.16;
    const title = shape(this.linkTo ? parent : group, "title");
    shape(group, "rect", { class: "bay", x: -width / 2, y: -DEPTH_M / 2, width, height: DEPTH_M, rx: 0.25 });
    shape(group, "rect", { class: "car", x: -0.88, y: -1.35, width: 1.76, height: 3.42, rx: 0.55 });
    shape(group, "text", { class: "name", y: -1.9 }).textContent = place.id + (place.accessible ? "♿" : "");
    if (place.plug) shape(group, "path", { class: "bolt", d: BOLT, transform: "translate(0 .65)" });
    const sign = shape(group, "text", { class: "sign", y: -0.45 });
    const charge = place.plug && shape(group, "rect", { class: "charge", x: -0.88, y: 2.2, height: 0.2, width: 0 });
    return { place, group, title, sign, charge, kw: place.plug && shape(group, "text", { class: "kw", y: 1.55 }) };
  }

  showCharge(id, share) {
    this.bays.get(id)?.charge?.setAttribute("width", 1.76 * Math.min(share, 1));
  }

  paint(id, { light, occupied = false, power_kw = 0, title = id }) {
    const bay = this.bays.get(id);
    const charging = Math.abs(power_kw) >= 0.05;
    bay.group.dataset.light = light;
    bay.group.classList.toggle("occupied", occupied);
    bay.group.classList.toggle("charging", charging);
    bay.sign.textContent = SIGNS[light] ?? "";
    if (bay.kw) bay.kw.textContent = charging ? power_kw.toFixed(Math.abs(power_kw) < 9.95 ? 1 : 0) : "";
    bay.title.textContent = title;
  }

  // A driver who is still outside the map is drawn at its edge.
  showWay(from, id) {
    for (const part of [this.you, this.way]) part.setAttribute("visibility", from ? "visible" : "hidden");
    if (!from) return;
    const { left, right, top, bottom } = this.box;
    const x = Math.min(Math.max(from.x_m, left + 1.1), right - 1.1);
    const y = Math.min(Math.max(-from.y_m, top + 1.1), bottom - 1.1);
    const { x_m, y_m } = this.bays.get(id).place;
    for (const [name, value] of Object.entries({ x1: x, y1: y, x2: x_m, y2: -y_m })) {
      this.way.setAttribute(name, value);
    }
    this.you.setAttribute("cx", x);
    this.you.setAttribute("cy", y);
  }
}
