// The driver's page. The request's token lives in this phone's storage, and never in an address.

import * as form from "./driver-form.js";
import { tell } from "./driver-story.js";
import { LotMap, metresFrom } from "./lot-map.js";
import { Refusal, byId, call, element, every, showFacts, showText } from "./page.js";

// A position this far off is a guess from the phone's network, or a booking from home.
const FAR_M = 100000;
const RESEND_POSITION_MS = 10000;
const ON_THE_WAY = ["waiting", "offered", "reserved"];

let site, request, session, position, map, watch;
let token = localStorage.getItem("baylight.token");
let editing = false;
let quote = { key: null, kwh: null };
let sent = { position: null, at: 0 };
let shownAnswers = "";
let acts = 0;

const mine = (method, path, body) => call(method, `/driver/request${path}`, { body, token });
const lotOf = (id) => site.lots.find((lot) => lot.id === id);
const apart = (from, to) => Math.hypot(...Object.values(metresFrom(from, to)));
const usablePosition = (lot) => (position && apart(lot, position) < FAR_M ? position : null);

function failed(error) {
  if (error.status === 401) return void forget().catch(failed);
  const problem = byId("problem");
  problem.dataset.passing = !(error instanceof Refusal);
  showText(problem, error instanceof Refusal ? error.message : "No connection. Your space stays reserved.");
}

function locate() {
  return new Promise((resolve) => {
    if (watch !== undefined || !navigator.geolocation) return resolve();
    const found = ({ coords }) => resolve((position = { lat: coords.latitude, lon: coords.longitude }));
    watch = navigator.geolocation.watchPosition(found, resolve, { enableHighAccuracy: true });
    setTimeout(resolve, 5000);
  });
}

function stopLocating() {
  if (watch !== undefined) navigator.geolocation.clearWatch(watch);
  watch = position = undefined;
}

async function forget() {
  localStorage.removeItem("baylight.token");
  token = request = session = null;
  site = await call("GET", "/driver/site");
  form.prepare(site);
}

async function refresh() {
  if (!token) return;
  const before = acts;
  const here = request && usablePosition(lotOf(request.wishes.lot));
  const news = here && (here !== sent.position || Date.now() - sent.at > RESEND_POSITION_MS);
  const latest = news ? await mine("POST", "/position", here) : await mine("GET", "");
  if (news) sent = { position: here, at: Date.now() };
  if (acts !== before) return; // The driver did something meanwhile, whose answer is newer.
  request = latest;
  if (ON_THE_WAY.includes(request.status)) locate();
  else stopLocating();
  if (["parked", "left"].includes(request.status)) session = await mine("GET", "/session");
  if (byId("problem").dataset.passing === "true") showText(byId("problem"), null);
  await show();
}

async function loadExtras() {
  const { lot, space, wishes, leave_at } = request;
  if (lot && map?.lot !== lot) {
    map = Object.assign(new LotMap(byId("map"), await call("GET", `/driver/lots/${lot}/layout`)), { lot });
  }
  const key = `${space} ${wishes.need_kwh} ${leave_at}`;
  if (["offered", "reserved"].includes(request.status) && quote.key !== key) {
    quote = { key, kwh: null };
    if (wishes.need_kwh) quote.kwh = (await mine("GET", "/quote")).kwh;
  }
}

async function show() {
  if (request) await loadExtras();
  byId("wishes").hidden = Boolean(request) && !editing;
  byId("ticket").hidden = !request || editing;
  byId("back").hidden = !editing;
  byId("send").textContent = editing ? "Save" : "Find me a space";
  byId("place").textContent = (request ? lotOf(request.wishes.lot) : form.chosenLot(site)).name;
  if (!request) return;
  const place = map?.bays.get(request.space)?.place;
  const here = place && usablePosition(place);
  const distance_m = here ? apart(place, here) : null;
  const told = tell(request, { session, quote: quote.kwh, distance_m, sell_per_kwh: site.sell_per_kwh });
  showText(byId("headline"), told.headline);
  showText(byId("story"), told.story);
  showText(byId("reason"), told.notice || request.reason);
  showFacts(byId("facts"), told.facts ?? []);
  byId("charge").hidden = !(request.status === "parked" && session?.need_kwh);
  if (session?.need_kwh) byId("charge").value = session.gained_kwh / session.need_kwh;
  showAnswers(told.answers);
  showMap(told.light && place, told.light, here);
}

function showMap(place, light, here) {
  byId("map").toggleAttribute("hidden", !place);
  byId("directions").hidden = !place;
  if (!place) return;
  for (const id of map.bays.keys()) map.paint(id, { light: id === place.id ? light : "off" });
  const lot = lotOf(place.lot);
  map.showWay(here && metresFrom(lot, here), place.id);
  const apple = /iPhone|iPad|Macintosh/.test(navigator.userAgent);
  byId("directions").href = apple ? `maps:?daddr=${lot.lat},${lot.lon}` : `geo:${lot.lat},${lot.lon}?q=${lot.lat},${lot.lon}`;
}

// Buttons are rebuilt only when they change, so that none vanishes from under a thumb.
function showAnswers(answers) {
  if (shownAnswers === JSON.stringify(answers)) return;
  shownAnswers = JSON.stringify(answers);
  const buttons = answers.map((answer) => {
    const button = element("button", answer.label);
    button.classList.toggle("primary", Boolean(answer.primary));
    button.onclick = () => act(button, () => choose(answer));
    return button;
  });
  byId("answers").replaceChildren(...buttons);
}

async function choose({ edit, restart, method, path, body }) {
  if (restart) return forget();
  if (!edit) return void (request = await mine(method, path, body));
  form.fill(request);
  editing = true;
}

async function send() {
  const wishes = form.read(site);
  if (editing) {
    request = await mine("PATCH", "", wishes);
    editing = false;
    return;
  }
  await locate();
  const { lat, lon } = usablePosition(wishes.destination) ?? wishes.destination;
  // Kept until an answer comes, so that asking again finds a request whose answer was lost.
  const key = sessionStorage.getItem("baylight.key") ?? crypto.getRandomValues(new Uint32Array(6)).join("-");
  sessionStorage.setItem("baylight.key", key);
  request = await call("POST", "/driver/requests", { body: { lat, lon, ...wishes }, key });
  localStorage.setItem("baylight.token", (token = request.token));
  sessionStorage.removeItem("baylight.key");
}

async function act(button, work) {
  button.disabled = true;
  showText(byId("problem"), null);
  acts++;
  await work().then(show).catch(failed);
  acts++;
  button.disabled = false;
}

async function start() {
  const loaded = await call("GET", "/driver/site");
  form.prepare((site = loaded));
}

byId("wishes").onsubmit = (event) => {
  event.preventDefault();
  act(byId("send"), send);
};
byId("back").onclick = () => act(byId("back"), async () => (editing = false));
every(
  1000,
  async () => {
    if (!site) await start();
    await (token ? refresh() : show());
  },
  failed,
);
