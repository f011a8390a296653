// The chosen symbol's quote, and what the operator can do to it: halts, bands, events and orders.

import { act, call, causeOf, changes } from "./api.js";
import { openOrder } from "./details.js";
import { $, el, onSubmit, put, toast } from "./dom.js";
import { between, change, count, second } from "./format.js";

const FIGURES = ["Last", "Change", "NBBO", "Bands", "Volume here", "Rules"];

let symbol;
let hasEvents = false;

export function showDesk(shown) {
  symbol = shown;
  if (!hasEvents) loadEvents();
  const { name, status, reason, market, algorithm, pilot_group } = symbol;
  const { nbbo, bands } = market;
  put($("#name"), name);
  put($("#status"), `${status} ${reason}`.trim(), `badge ${status === "trading" ? "bid" : "warn"}`);
  const state = status === "trading" && symbol.luld !== "normal" ? `${symbol.luld} state` : "";
  put($("#luld"), symbol.reopens_ms ? `reopens ${second(symbol.reopens_ms)}` : state);
  put($("#running"), symbol.event ? `${symbol.event} is running` : "");
  put($("#halt button"), status === "trading" ? "Halt" : "Resume");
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

onSubmit($("#halt"), () => symbol && act(symbol.status === "trading" ? "v1/halts" : "v1/resumptions", { symbol: symbol.name }));

onSubmit($("#fire"), ({ name }) => act("v1/events", { name, symbol: symbol.name }, `${name} has begun in ${symbol.name}.`));

onSubmit($("#ticket"), async (terms) => {
  const life = await act("v1/orders", { symbol: symbol?.name ?? "", ...terms });
  if (life) openOrder(life.order, life);
});

$("#set-bands").onclick = () => {
  if (!symbol) return;
  for (const side of ["lower", "upper"]) $(`#bands [name=${side}]`).value = symbol.market.bands?.[side] ?? "";
  put($("#bands-title"), `Price bands of ${symbol.name}`);
  put($("#bands [role=alert]"), "");
  $("#bands").showModal();
};

onSubmit($("#bands form"), async (bands) => {
  try {
    await call("v1/feed", { type: "bands", symbol: symbol.name, ...bands });
    $("#bands").close();
    changes.dispatchEvent(new Event("change"));
  } catch (error) {
    put($("#bands [role=alert]"), causeOf(error));
  }
});
