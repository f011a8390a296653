// The top of the page: the symbols, finding an order, and the clock.

import { act, lookUp, submitFrom } from "./actions.js";
import { Refusal } from "./api.js";
import { showDetails } from "./details.js";
import { $, button, el, onSubmit, put } from "./dom.js";
import { change, count, date, inNewYork, second } from "./format.js";
import { PagedList, table } from "./list.js";
import { findOrder } from "./orders.js";
import { goTo, placeOf } from "./place.js";

const HOURS = { market: "market hours", extended: "outside market hours", closed: "closed" };
const SYMBOLS_A_PAGE = 60;

let view;

export function showHeader(shown) {
  view = shown;
  const { symbol, clock, hours, now_ms } = view;
  document.title = symbol ? `${symbol.name} ${symbol.last_sale ?? ""} · psxsim` : "psxsim";
  put($("#version"), view.version);
  put($("#rules"), `rules of ${view.rules}`);
  put($("#date"), date(now_ms));
  put($("#clock"), `${second(now_ms)} ET`);
  put($("#hours"), { manual: `manual clock, ${HOURS[hours]}`, open: "market always open" }[clock] ?? HOURS[hours]);
  $("#advance").hidden = clock !== "manual";
  showSymbols(view);
}

function showSymbols({ symbols, symbol, symbol_count }) {
  const nav = $("#symbols");
  while (nav.children.length > symbols.length) nav.lastChild.remove();
  symbols.forEach((each, i) => {
    if (!nav.children[i]) {
      nav.append(button("", () => goTo({ symbol: view.symbols[i].name })));
      nav.lastChild.append(el("span"), el("span"), el("span"));
    }
    const [tab, isCurrent] = [nav.children[i], each.name === symbol.name];
    const [name, last, move] = tab.children;
    const becomesCurrent = isCurrent && (tab.ariaCurrent !== "true" || name.textContent !== each.name);
    put(name, each.name);
    put(last, each.last_sale ?? "", "dim");
    put(move, ...(each.status === "trading" ? change(each) : [each.status, "warn"]));
    tab.ariaCurrent = isCurrent;
    if (becomesCurrent) tab.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
  $("#all-symbols").hidden = symbol_count <= symbols.length && nav.scrollWidth <= nav.clientWidth;
  put($("#all-symbols"), `All ${count(symbol_count)}`);
}

export function stepSymbol(way) {
  const names = view?.symbols.map(({ name }) => name) ?? [];
  const here = placeOf("symbol").toUpperCase() || view?.symbol?.name;
  if (names.length) goTo({ symbol: names.at((names.indexOf(here) + way) % names.length) });
}

$("#all-symbols").onclick = () => {
  const [node, body] = table([["Symbol", "left"], ["Matching", "left"], ["Prior close"]], "No symbol is listed.");
  const describe = ({ name, algorithm, prior_close }) => ({ key: name, cells: [[name, "left"], [algorithm, "left dim"], [prior_close]] });
  const list = new PagedList(body, describe, ({ name }) => goTo({ symbol: name }), load, ["First", "Previous", "Next"]);
  async function load() {
    const after = list.cursor();
    const page = await lookUp(`v1/symbols?limit=${SYMBOLS_A_PAGE}&after=${after ?? 0}`);
    if (page) list.showPage({ rows: page.symbols, next: page.next_after, total: view.symbol_count, skipped: after ?? 0 }, after);
  }
  showDetails("Symbols", node);
  load();
};

onSubmit($("#find"), async ({ symbol = "" }) => {
  const listed = await lookUp(`v1/symbols/${encodeURIComponent(symbol.toUpperCase())}`);
  if (!listed?.name) return $("#find input").select();
  goTo({ symbol: listed.name });
  $("#find").reset();
  document.activeElement.blur();
});

onSubmit($("#look-up"), ({ order }) => order && findOrder(order));

for (const each of document.querySelectorAll("#advance [data-seconds]")) {
  each.onclick = () => act("v1/clock", { advance_seconds: each.dataset.seconds }, { repeats: true });
}

$("#go-to").onclick = () => {
  const field = $("#time [name=time]");
  field.value = `${date(view.now_ms)}T${second(view.now_ms)}`;
  for (const each of document.querySelectorAll("#time [data-time]")) {
    each.onclick = () => (field.value = `${field.value.slice(0, 10)}T${each.dataset.time}`);
  }
  submitFrom($("#time"), ({ time }) => {
    const aheadMs = inNewYork(time) - view.now_ms;
    if (aheadMs <= 0) throw new Refusal(`The clock only goes forward, and it is now ${date(view.now_ms)} ${second(view.now_ms)}.`);
    return ["v1/clock", { advance_seconds: (aheadMs / 1000).toFixed(3) }];
  });
};
