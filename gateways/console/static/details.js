// The details panel. It shows one subject at a time, and follows it as it changes.

import { changes } from "./actions.js";
import { Refusal, causeOf } from "./api.js";
import { $, button, clearError, el, put, toast } from "./dom.js";
import { count, timeOf } from "./format.js";

const REFRESH_MS = 1000;
const REST_FACTOR = 30; // A long life is slow to read, and so is read again less often.
const STEPS_AT_A_TIME = 200;

const invitation = $("#details p");
let subject = {};
let wanted; // The subject that is being fetched, which the user chose last.

/** Shows the present subject afresh. */
export function redraw(title, ...children) {
  const box = $("#details");
  const hadFocus = box.contains(document.activeElement);
  put($("#subject"), title);
  box.replaceChildren(...children.filter(Boolean));
  if (!subject.isShown) {
    box.scrollTop = 0;
    if (children.length) box.scrollIntoView({ block: "nearest" }); // In a narrow window it is below.
  }
  if (hadFocus) box.focus();
  subject.isShown = true;
}

/** Shows a subject that is not followed from here. */
export function showDetails(title, ...children) {
  subject = wanted = {};
  showTrouble();
  redraw(title, ...children);
}

export const isIdle = () => invitation.isConnected && !wanted?.load;

export function closeDetails() {
  showDetails("Why");
  $("#details").append(invitation);
}

/** Renders what `load` gives, and goes on doing so. If that fails at first, the old subject stays. */
export async function follow(load, render, first) {
  const own = (wanted = { load, render, stepsShown: STEPS_AT_A_TIME });
  const began = performance.now();
  try {
    const answer = first ?? (await load());
    if (own !== wanted) return;
    subject = own;
    clearError();
    present(answer, began);
  } catch (error) {
    toast(causeOf(error), "ask");
  }
}

function present(answer, began) {
  const text = JSON.stringify(answer);
  const now = performance.now();
  showTrouble();
  Object.assign(subject, { answer, dueAt: now + Math.max(REFRESH_MS, REST_FACTOR * (now - began)) });
  if (text !== subject.text) subject.render(answer);
  subject.text = text;
}

function showTrouble(error) {
  put($("#details-trouble"), error ? `Out of date: ${causeOf(error)}` : "");
  // What is shown may no longer be so, and its buttons would act on a guess.
  $("#details").inert = error instanceof Refusal;
  $("#details").classList.toggle("stale", Boolean(error));
}

/** After each view. */
export async function refreshDetails() {
  const own = subject;
  const began = performance.now();
  if (!own.load || own.isLoading || (began < own.dueAt && !own.hasChanged)) return;
  Object.assign(own, { isLoading: true, hasChanged: false });
  try {
    const answer = await own.load();
    if (own === subject) present(answer, began);
  } catch (error) {
    if (own === subject) showTrouble(error);
    own.dueAt = performance.now() + REFRESH_MS;
  } finally {
    own.isLoading = false;
  }
}

changes.addEventListener("change", () => (subject.hasChanged = true));

/** A record's steps, newest first. A long one has a button for the earlier steps. */
export function history(steps, describe) {
  const earlier = steps.length - subject.stepsShown;
  const showMore = () => {
    subject.stepsShown += STEPS_AT_A_TIME;
    subject.render(subject.answer);
  };
  return [
    el("ol", "life", ...steps.slice(-subject.stepsShown).reverse().map(describe)),
    earlier > 0 && button(`Show earlier ones (${count(earlier)} more)`, showMore),
  ];
}

export function step(name, tone, time, why, note) {
  const head = el("div", "head", el("b", "", name), el("span", "dim", timeOf(time)));
  const [, sentence = why, rule] = why.match(/^(.* )(Rule \S+)$/) ?? [];
  return el("li", tone, head, el("p", "", sentence, rule && el("cite", "", rule)), note && el("small", "", note));
}
