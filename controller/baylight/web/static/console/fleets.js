// Upload a fleet, see its plan, and apply it.

import { Refusal, byId, call, dayAndTime, kwh, showText, time } from "../page.js";
import { can, confirmed, listen, lots, onPress, onSubmit } from "./shell.js";
import { badge, button, maybe, pagedTable, spaceLink, table } from "./table.js";
import { Uploads, stateBadge } from "./uploads.js";

const MAX_BYTES = 16 * 2 ** 20;
const TONES = { unplaced: "bad", expired: "bad", reserved: "good", parked: "good" };

const fleets = new Uploads("/fleets", "map", "refusal");

async function send(path, file, form) {
  const fleet = await fleets.send(() => {
    if (file.size > MAX_BYTES) throw new Refusal(413, "The file is over the limit of 16 MB.");
    return call("POST", `${path}?name=${encodeURIComponent(file.name.toWellFormed())}`, { body: file });
  });
  form.reset();
  return placed(fleet);
}

const placed = (fleet) => `${fleet.placed} of ${fleet.vehicles} vehicles have a place.`;

async function withdraw({ id }) {
  if (!(await confirmed(`Take ${id} out of the fleet?`, "Take it out"))) return;
  return placed(await call("DELETE", fleets.at(`vehicles/${encodeURIComponent(id)}`)));
}

const showFleets = table("fleets", [
  ["File", (fleet) => fleet.name, "words"],
  ["State", stateBadge],
  ["Placed", (fleet) => `${fleet.placed} of ${fleet.vehicles}`, "number"],
  ["Driving", (fleet) => `${fleet.drive_km.toFixed(1)} km`, "number"],
  ["Charge", (fleet) => kwh(fleet.charge_kwh), "number"],
  ["Plan", fleets.showButton],
  ["Remove", fleets.removeButton],
], "No fleet has been submitted.");

function showPlan(fleet) {
  byId("plan").hidden = !fleet;
  if (!fleet) return;
  showText(byId("plan-name"), `Plan for ${fleet.name}, made ${dayAndTime(fleet.planned_at)}`);
  showText(byId("warnings"), fleet.warnings.join("\n"));
  if (byId("apply")) byId("apply").hidden = fleet.applied;
}

fleets.keepShown(showFleets, showPlan);

pagedTable("vehicles", () => fleets.at("vehicles"), [
  ["Vehicle", (vehicle) => vehicle.id, "words"],
  ["State", ({ status }) => badge(status, TONES[status])],
  ["Lot", ({ lot }) => lots.get(lot)?.name || lot],
  ["Space", ({ space }) => spaceLink(space)],
  ["Sets off", (vehicle) => maybe(vehicle.set_off_at, dayAndTime)],
  ["Parked", (vehicle) => maybe(vehicle.arrive_at, (at) => `${time(at)} to ${time(vehicle.leave_at)}`)],
  ["Driving", (vehicle) => maybe(vehicle.drive_km, (km) => `${km.toFixed(1)} km`), "number"],
  ["Charge", (vehicle) => maybe(vehicle.charge_kwh, kwh), "number"],
  ["Note", (vehicle) => vehicle.reason, "words"],
  ["Take out", (vehicle) => (can("operator") ? button("Take out", () => withdraw(vehicle), `Take out ${vehicle.id}`) : "")],
], "This fleet has no vehicles.", 1000);

onSubmit("upload", ({ file }, form) => send(fleets.root, file, form));
onSubmit("change", ({ file }, form) => send(fleets.at("vehicles"), file, form));
onPress("apply", async () => `Applied. ${placed(await call("POST", fleets.at("apply")))}`);

listen();
