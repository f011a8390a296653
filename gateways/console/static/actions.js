// What the user does to the venue. Each action happens once, and the page says how it went.

import { Refusal, call } from "./api.js";
import { $, el, onSubmit, put, toast } from "./dom.js";

const DOUBLE_CLICK_MS = 300; // For two clicks that the browser does not count as a double one.
const SLOWEST_DOUBLE_CLICK_MS = 1500;
const SAME_PLACE_PIXELS = 4;
const SAME_ACTION_MS = 500;
const LOST = "The venue did not answer, so this may or may not have been done. Look before you try again.";

/** It fires "change" when the page should ask for a new view at once. */
export const changes = new EventTarget();
export const refresh = () => changes.dispatchEvent(new Event("change"));

const underWay = new Set();
let lastClick = { at: -Infinity };
let lastAction = { at: -Infinity };

// The first click can put another button under the pointer, so a button cannot guard itself.
document.addEventListener("click", (event) => {
  if (!event.detail) return; // The keyboard.
  const { at, x, y, acted } = lastClick;
  const sinceMs = event.timeStamp - at;
  const isSamePlace = Math.hypot(event.clientX - x, event.clientY - y) <= SAME_PLACE_PIXELS;
  if (acted && isSamePlace && sinceMs < (event.detail > 1 ? SLOWEST_DOUBLE_CLICK_MS : DOUBLE_CLICK_MS)) {
    event.preventDefault();
    event.stopPropagation();
  } else lastClick = { at: event.timeStamp, x: event.clientX, y: event.clientY };
}, true);

/** Posts, unless the same is under way or has only just been done. Then it gives undefined. */
async function post(path, body) {
  const key = JSON.stringify([path, body]);
  if (underWay.has(key) || (key === lastAction.key && performance.now() - lastAction.at < SAME_ACTION_MS)) return;
  lastClick.acted = true;
  underWay.add(key);
  try {
    const answer = await call(path, body);
    lastAction = { key, at: performance.now() };
    return answer;
  } finally {
    underWay.delete(key);
    refresh();
  }
}

const causeOf = (error, lost = LOST) => (error instanceof Refusal ? error.message : lost);

/** Gives the answer, or undefined if there is none, and has then said why. */
export async function act(path, body, { done, lost, repeats } = {}) {
  try {
    const answer = await (repeats ? call(path, body).finally(refresh) : post(path, body));
    if (answer && done) toast(done);
    return answer;
  } catch (error) {
    toast(causeOf(error, lost), "ask");
  }
}

/** The same, for a question. */
export const lookUp = (path) => call(path).catch((error) => toast(causeOf(error, "The venue does not answer."), "ask"));

/** Opens a dialog that posts. It stays open, with the cause, if the venue refuses. */
export function submitFrom(dialog, request) {
  const alert = dialog.querySelector("[role=alert]");
  const send = async (makeRequest) => {
    try {
      if (await post(...makeRequest())) dialog.close();
    } catch (error) {
      put(alert, causeOf(error));
    }
  };
  onSubmit(dialog.querySelector("form"), (values) => send(() => request(values)));
  put(alert, "");
  lastClick.acted = true;
  dialog.showModal();
  return send;
}

/** Asks for some `fields`, each a label and an input's properties, and posts them with `fixed`. */
export function ask(title, path, fields, fixed = {}) {
  const inputOf = (properties) => Object.assign(el("input"), { required: true, ...properties });
  put($("#question-title"), title);
  $("#question-fields").replaceChildren(...fields.map(([label, properties]) => el("label", "", label, inputOf(properties))));
  submitFrom($("#question"), (values) => [path, { ...fixed, ...values }]);
}
