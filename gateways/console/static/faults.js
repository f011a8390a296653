// Faults: the form that sets one, their list, and what one has struck.

import { act } from "./actions.js";
import { Refusal, call, causeOf } from "./api.js";
import { follow, redraw } from "./details.js";
import { $, actions, button, el, onSubmit, pairs, put } from "./dom.js";
import { count, fieldsInBrief } from "./format.js";
import { fateOf } from "./ports.js";

const [portField, typeField] = [$("#fault [name=port]"), $("#fault [name=type]")];
let types;
let acceptsAny = false;

const chosenType = () => types.find(({ name }) => name === typeField.value);

/** Whenever the panel is in view. */
export async function showFaultForm(view) {
  acceptsAny = view.accept_any;
  $("#clear-faults").disabled = !view.counts.faults;
  if (types) return;
  types = [];
  types = await call("console/faults").catch(() => undefined);
  if (!types) return;
  typeField.append(...types.map(({ name }) => new Option(name)));
  showSettings();
}

function showSettings() {
  const { description, settings, is_for_mold } = chosenType();
  portField.disabled = is_for_mold; // The datagram feed has no ports. What was typed is kept.
  put($("#fault-description"), description);
  $("#fault-settings").replaceChildren(...settings.map(fieldOf));
  warn("");
}

function fieldOf({ name, label, help, choices, is_text, default: usual }) {
  let field = el("input");
  if (choices) field = el("select", "", ...choices.map((choice) => new Option(choice, choice, false, choice === usual)));
  else if (typeof usual === "boolean") Object.assign(field, { type: "checkbox", checked: usual });
  else Object.assign(field, { type: is_text ? "text" : "number", step: "any", placeholder: usual ?? "" });
  field.name = name;
  field.onfocus = () => put($("#fault-description"), `${chosenType().description} ${label}: ${help}`);
  return Object.assign(el("label", "", label, field), { title: help });
}

function warn(text, ...choices) {
  $("#fault-warning").replaceChildren(text, ...choices);
}

async function setFault({ port, ...values }) {
  const { name, is_for_mold, protocols } = chosenType();
  const post = (body) => act("v1/faults", body, { done: `${name} is set on ${body.port ?? "the datagram feed"}.` });
  warn("");
  if (is_for_mold) return post(values);
  try {
    const { protocol } = (await call(`v1/ports/${encodeURIComponent(port)}`)).settings;
    if (protocols.includes(protocol)) return post({ port, ...values });
    warn(`Nothing is set: ${port} speaks ${protocol}, and ${name} is only for ${protocols.join(", ")}.`);
  } catch (error) {
    // Such a venue makes a port at its first login, and so takes a fault for a name that is no port yet.
    const isOtherCase = [...$("#port-names").options].some(({ value }) => value.toUpperCase() === port.toUpperCase());
    const anyway = button(`Set it for a new login ${port}`, () => warn("") ?? post({ port, ...values }));
    warn(`Nothing is set: ${causeOf(error)} `, ...(error instanceof Refusal && acceptsAny && !isOtherCase ? [anyway] : []));
  }
}

portField.onfocus = async () => {
  const { ports = [] } = await call("v1/ports?limit=1000").catch(() => ({}));
  $("#port-names").replaceChildren(...ports.map(({ name }) => new Option(name)));
};
typeField.onchange = showSettings;
onSubmit($("#fault"), setFault);
$("#clear-faults").onclick = () => act("v1/faults/clear", {}, { done: "Every fault is cleared." });

export function describeFault({ key, spec: { port, type, ...settings }, struck, state }) {
  const text = Object.entries(settings).filter(([, value]) => value !== null).map(([name, value]) => (name === "count" && !value ? "until cleared," : `${name}=${value}`)).join(" ");
  const cells = [[port, "left"], [type, "left"], [state, state === "set" ? "left warn" : "left"], [count(struck)], [text, "left wraps dim"]];
  return { key, cells, className: state === "set" ? "" : "dim" };
}

export const openFault = ({ key }) => follow(() => call(`console/faults/${key}`), renderFault);

function renderFault({ spec, state, struck, messages }) {
  const { port, type } = spec;
  const clear = button("Clear fault", () => act("v1/faults/clear", { port, type }, { done: "The fault is cleared." }));
  const item = ({ name, fields }) => el("li", "warn", el("b", "", name), el("p", "", el("small", "", fieldsInBrief(fields))));
  redraw(
    "Fault",
    el("h3", "", `${type} on ${port}: ${state}`),
    pairs([["struck", count(struck)], ...Object.entries(spec).map(([name, value]) => [name, value === null ? null : String(value)])]),
    state === "set" && actions(clear),
    messages.length > 0 && el("p", "dim", `${struck > messages.length ? "The latest of those" : "These"} were ${fateOf(type)}:`),
    el("ol", "life", ...messages.map(item)),
  );
}
