// Upload deliveries, see their routes, and apply them. Part of the Fleets page.

import { Refusal, byId, call, dayAndTime, kwh, showText, time } from "../page.js";
import { onPress, onSubmit } from "./shell.js";
import { badge, pagedTable, spaceLink, table } from "./table.js";
import { Uploads, stateBadge } from "./uploads.js";

// In base64 they grow by a third, and the body may have 16 MB.
const MAX_BYTES = 11 * 2 ** 20;
const TONES = { expired: "bad", waiting: "bad", reserved: "good", parked: "good" };

const rounds = new Uploads("/fleets-deliveries", "round-map", "round-refusal");

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name.slice(-120).toWellFormed(), data: reader.result.split(",")[1] ?? "" });
    reader.onerror = () => reject(new Refusal(400, `${file.name} cannot be read. Choose it again.`));
    reader.readAsDataURL(new Blob([file]));
  });
}

async function send(path, { objective, ...fields }, form) {
  const files = Object.entries(fields).filter(([, file]) => file.name);
  const round = await rounds.send(async () => {
    if (files.reduce((sum, [, file]) => sum + file.size, 0) > MAX_BYTES) throw new Refusal(413, "The files are over the limit of 11 MB.");
    const body = { objective };
    for (const [kind, file] of files) body[kind] = await encoded(file);
    return call("POST", path, { body, timeout_ms: 180000 });
  });
  form.reset();
  return outcome(round);
}

const outcome = ({ deliveries, left_out }) => `${deliveries} deliveries are planned${left_out.length ? `, and ${left_out.length} left out` : ""}.`;

const showRounds = table("rounds", [
  ["File", (round) => round.name, "words"],
  ["State", stateBadge],
  ["Deliveries", (round) => String(round.deliveries), "number"],
  ["Left out", (round) => String(round.left_out.length), "number"],
  ["Driving", (round) => `${round.drive_km.toFixed(1)} km`, "number"],
  ["Charge", (round) => kwh(round.charge_kwh), "number"],
  ["Routes", rounds.showButton],
  ["Remove", rounds.removeButton],
], "No deliveries have been submitted.");

function showRound(round) {
  byId("round").hidden = !round;
  if (!round) return;
  showText(byId("round-name"), `Routes for ${round.name}, made ${dayAndTime(round.planned_at)}`);
  showText(byId("round-left-out"), round.left_out.join("\n"));
  showText(byId("round-warnings"), round.warnings.join("\n"));
  byId("round-csv").href = `/api/v1${rounds.at("itineraries.csv")}`;
  byId("round-geojson").href = `/api/v1${rounds.at("routes.geojson")}`;
  if (byId("round-apply")) byId("round-apply").hidden = round.applied;
}

rounds.keepShown(showRounds, showRound);

pagedTable("round-stops", () => rounds.at("stops"), [
  ["Vehicle", (stop) => stop.vehicle, "words"],
  ["Stop", (stop) => stop.purpose, "words"],
  ["Arrives", (stop) => time(stop.arrive_at)],
  ["Leaves", (stop) => time(stop.leave_at)],
  ["Driven", (stop) => `${stop.km.toFixed(1)} km`, "number"],
  ["Charge", (stop) => (stop.charge_from ? `${kwh(stop.charge_kwh)} from ${time(stop.charge_from)}` : ""), "number"],
  ["Battery", (stop) => `${stop.leave_percent.toFixed(0)} %`, "number"],
  ["Reservation", ({ status }) => (status ? badge(status, TONES[status]) : "")],
  ["Space", ({ space }) => spaceLink(space)],
], "No vehicle can make its trip.", 1000);

onSubmit("round-upload", (fields, form) => send(rounds.root, fields, form));
onSubmit("round-change", (fields, form) => send(rounds.at("replan"), fields, form));
onPress("round-apply", async () => `Applied. ${outcome(await call("POST", rounds.at("apply"), { timeout_ms: 180000 }))}`);
