// The chosen symbol's quote, and what the operator can do to it: halts, bands, events and orders.

import { act, submitFrom } from "./actions.js";
import { call } from "./api.js";
import { $, el, onSubmit, put, toast } from "./dom.js";
import { between, change, count, second } from "./format.js";
import { openOrder } from "./orders.js";

const FIGURES = ["Last", "Change", "NBBO", "Bands", "Volume here", "Rules"];

let symbol;
let hasEvents = false;

export function showSymbol(shown, hours) {
  if (shown.name !== symbol?.name) $("#ticket").reset(); // Its price was meant for the other symbol.
  symbol = shown;
  showControls(hours);
  if (!hasEvents) loadEvents();
  const { name, status, reason, market, algorithm, pilot_group } = symbol;
  const { nbbo, bands } = market;
  put($("#name"), name);
  put($("#status"), `${status} ${reason}`.trim(), `badge ${status === "trading" ? "bid" : "warn"}`);
  const state = status === "trading" && symbol.luld !== "normal" ? `${symbol.luld} state` : "";
  put($("#luld"), symbol.reopens_ms ? `reopens ${second(symbol.reopens_ms)}` : state);
  put($("#running"), symbol.event ? `${symbol.event} is running` : "");
  const spread = nbbo.bid && nbbo.ask ? nbbo.ask - nbbo.bid : 1;
  const rules = [algorithm, pilot_group && `pilot group ${pilot_group}`, market.short_sale_test && "short sale test"];
  const figures = [
    [market.last_sale ?? "–", ""],
    change(symbol),
    [between(nbbo.bid, nbbo.ask) + (spread > 0 ? "" : spread ? " crossed" : " locked"), spread > 0 ? "" : "warn"],
    bands ? [between(bands.lower, bands.upper, "–"), "warn"] : ["none", "dim"],
    [count(market.volume), ""],
    [rules.filter(Boolean).join(", "), market.short_sale_test ? "warn" : "dim"],
  ];
  document.querySelectorAll("#figures dd").forEach((node, i) => put(node, figures[i][0] || "–", figures[i][1]));
}

/** Halt and Resume keep their own places, so that one never appears under the pointer for the other. */
function showControls(hours) {
  const { name, status, event, may_halt, may_resume, why_not_resume } = symbol;
  for (const control of document.querySelectorAll(".for-symbol")) control.disabled = false;
  put($("#send"), `Send order in ${name}`);
  $("#halt").classList.toggle("absent", !may_halt);
  $("#resume").classList.toggle("absent", !may_resume);
  $("#status").title = why_not_resume && `It cannot be resumed: ${why_not_resume}.`;
  const bar = (hours !== "market" && "outside market hours") || (status !== "trading" && `while ${name} is ${status}`) || (event && `while ${event} runs`);
  Object.assign($("#fire button"), { disabled: Boolean(bar), title: bar ? `No event can be fired ${bar}.` : "" });
}

async function loadEvents() {
  hasEvents = true;
  const { events = [] } = await call("v1/events").catch(() => (hasEvents = false));
  const option = ({ name, description }) => Object.assign(new Option(name), { title: description });
  $("#fire select").replaceChildren(...events.map(option));
  $("#fire").onchange = () => toast($("#fire select").selectedOptions[0].title);
  $("#fire").hidden = !events.length;
}

export function fillTicket(price) {
  $("#ticket [name=price]").value = price;
}

$("#figures").append(...FIGURES.map((name) => el("div", "", el("dt", "", name), el("dd"))));

$("#halt").onclick = () => act("v1/halts", { symbol: symbol.name });
$("#resume").onclick = () => act("v1/resumptions", { symbol: symbol.name });

onSubmit($("#fire"), ({ name }) => act("v1/events", { name, symbol: symbol.name }, { done: `${name} has begun in ${symbol.name}.` }));

onSubmit($("#ticket"), async (terms) => {
  const lost = "The venue did not answer, so the order may rest. Look under Orders before you send it again.";
  const life = await act("v1/orders", { symbol: symbol.name, ...terms }, { lost });
  if (life) openOrder(life.order, life);
});

$("#set-bands").onclick = () => {
  const { name, market: { bands } } = symbol;
  const request = (prices) => ["v1/feed", { type: "bands", symbol: name, ...prices }];
  for (const side of ["lower", "upper"]) $(`#bands [name=${side}]`).value = bands?.[side] ?? "";
  put($("#bands-title"), `Price bands of ${name}`);
  const send = submitFrom($("#bands"), request);
  Object.assign($("#withdraw"), { hidden: !bands, onclick: () => send(() => request({ lower: null, upper: null })) });
};
