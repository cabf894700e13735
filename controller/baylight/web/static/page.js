// What every page needs. Text only ever goes in through textContent, so users' text stays text.

const { zone, currency, csrf, region } = document.body.dataset;

export const byId = (id) => document.getElementById(id);

export function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

// Facts with no value are left out.
export function showFacts(target, facts) {
  const known = facts.filter(([, value]) => value);
  if (target.shown === JSON.stringify(known)) return;
  target.shown = JSON.stringify(known);
  target.replaceChildren(...known.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
}

export function showText(target, text) {
  target.hidden = !text;
  if (target.textContent !== (text ?? "")) target.textContent = text ?? "";
}

const inZone = (options) => new Intl.DateTimeFormat(undefined, { timeZone: zone, ...options });
const timeFormat = inZone({ hour: "2-digit", minute: "2-digit" });
const dayFormat = inZone({ weekday: "short", day: "numeric", month: "short" });
const moneyFormat = new Intl.NumberFormat(undefined, { style: "currency", currency });

export const time = (iso) => timeFormat.format(new Date(iso));
export const dayAndTime = (iso) => `${dayFormat.format(new Date(iso))}, ${time(iso)}`;
export const kw = (amount) => `${amount.toFixed(1)} kW`;
export const kwh = (amount) => `${amount.toFixed(1)} kWh`;
export const money = (amount) => moneyFormat.format(amount);

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export async function call(method, path, { body, token, key, timeout_ms = 45000 } = {}) {
  const headers = { "Content-Type": "application/json", "X-Baylight-Region": region };
  if (csrf) headers["X-CSRF-Token"] = csrf;
  if (token) headers.Authorization = `Bearer ${token}`;
  if (key) headers["Idempotency-Key"] = key;
  const response = await fetch(`/api/v1${path}`, {
    method,
    headers,
    body: body instanceof Blob ? body : body && JSON.stringify(body),
    signal: AbortSignal.timeout(timeout_ms),
  });
  const answer = await response.json().catch(() => {
    throw new Refusal(response.status, `The controller gave no proper answer (${response.status}).`);
  });
  if (!response.ok) throw new Refusal(response.status, answer.detail);
  return answer;
}

// The next run is timed from the end of the last, so calls never pile up on a slow link.
export async function every(ms, work, failed) {
  for (;;) {
    await work().catch(failed);
    await new Promise((resolve) => setTimeout(resolve, ms));
  }
}
