// The poll that keeps the page live, its header, and its keys.

import { Refusal, act, call, causeOf, changes } from "./api.js";
import { Past, showChart } from "./chart.js";
import { fillTicket, showDesk } from "./desk.js";
import { closeDetails, openQueue, refreshDetails, wantedQueue } from "./details.js";
import { $, button, el, onSubmit, put, toast } from "./dom.js";
import { change, second } from "./format.js";
import { Ladder } from "./ladder.js";
import { Panels } from "./panels.js";

const POLL_MS = 400;
const SLOWEST_POLL_MS = 2000;
const REST_FACTOR = 20; // A venue that is slow to answer is busy, and is asked less often.
const HOURS = { market: "market hours", extended: "outside market hours", closed: "closed" };

let view;
let past = new Past();
let isFrozen = false;
let isWanted = true; // The user has asked for a view, which even a frozen page shows.
let wake = () => {};

const wantedSymbol = () => new URLSearchParams(location.hash.slice(1)).get("symbol") ?? "";
const goTo = (symbol) => (location.hash = new URLSearchParams({ symbol }));

function refresh() {
  isWanted = true;
  wake();
}

const panels = new Panels(refresh);
const ladder = new Ladder(({ price, bids, asks }) => {
  fillTicket(price);
  openQueue(view.symbol.name, bids && (bids.ranked || !asks) ? "bids" : "asks", price);
  refresh();
});

async function poll() {
  const symbol = wantedSymbol() || (view?.symbol?.name ?? "");
  const hasPast = symbol === view?.symbol?.name && past.samples.length;
  const cursor = hasPast ? { epoch: view.epoch, from_ms: past.lastMs, after_match: past.afterMatch } : {};
  const asked = { symbol, ...cursor, ...panels.question(), queue: wantedQueue() };
  const answer = await call("console/view", asked);
  if (hasPast && answer.now_ms < past.lastMs) {
    past = new Past(); // A reset has set the clock back.
    return refresh();
  }
  if (view && answer.epoch !== view.epoch) closeDetails(); // Its numbers may now mean other things.
  if (answer.epoch !== cursor.epoch) past = new Past();
  view = answer;
  if (view.symbol && symbol && view.symbol.name !== symbol) {
    toast(`${symbol} is not listed.`, "ask");
    goTo(view.symbol.name);
  }
  showHeader();
  panels.show(view, asked);
  if (view.symbol) {
    past.add(view.symbol);
    showDesk(view.symbol);
    ladder.show(view.symbol);
    showChart(past, view.now_ms);
    panels.showTape(view.symbol.name, past.trades);
  }
  if (asked.queue === wantedQueue()) refreshDetails(view.symbol);
}

function showHeader() {
  const { symbols, symbol, clock, hours } = view;
  document.title = symbol ? `${symbol.name} ${symbol.last_sale ?? ""} · psxsim` : "psxsim";
  put($("#version"), view.version);
  put($("#clock"), `${second(view.now_ms)} ET`);
  put($("#hours"), clock === "manual" ? `manual clock, ${HOURS[hours]}` : HOURS[hours]);
  $("#advance").hidden = clock !== "manual";
  const nav = $("#symbols");
  while (nav.children.length > symbols.length) nav.lastChild.remove();
  symbols.forEach((each, i) => {
    if (!nav.children[i]) {
      nav.append(button("", () => goTo(view.symbols[i].name)));
      nav.lastChild.append(el("span"), el("span"), el("span"));
    }
    const [name, last, move] = nav.children[i].children;
    put(name, each.name);
    put(last, each.last_sale ?? "", "dim");
    put(move, ...(each.status === "trading" ? change(each) : [each.status, "warn"]));
    const [tab, isCurrent] = [nav.children[i], each.name === symbol.name];
    if (isCurrent && tab.ariaCurrent === "false") tab.scrollIntoView({ block: "nearest", inline: "nearest" });
    tab.ariaCurrent = isCurrent;
  });
}

function showState(error) {
  document.body.classList.toggle("stale", Boolean(error));
  if (error) put($("#live"), error instanceof Refusal ? "Stopped" : "No answer", "ask");
  else put($("#live"), ...(isFrozen ? ["Frozen", "warn"] : ["Live", "bid"]));
  if (error) toast(causeOf(error), "ask");
}

async function run() {
  for (;;) {
    const began = performance.now();
    if (isWanted || !(isFrozen || document.hidden)) {
      isWanted = false;
      await poll().then(() => showState(), (error) => {
        console.warn(error);
        showState(error);
      });
    }
    const restMs = Math.min(Math.max(POLL_MS, REST_FACTOR * (performance.now() - began)), SLOWEST_POLL_MS);
    if (isWanted) continue;
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, restMs);
    });
  }
}

function toggleFrozen() {
  isFrozen = !isFrozen;
  showState();
}

function stepSymbol(way) {
  const names = view?.symbols.map(({ name }) => name) ?? [];
  if (names.length) goTo(names.at((names.indexOf(wantedSymbol() || view.symbol.name) + way) % names.length));
}

const KEYS = {
  "/": () => $("#find input").focus(),
  "[": () => stepSymbol(-1),
  "]": () => stepSymbol(1),
  "?": () => $("#help").showModal(),
  d: () => ladder.list.focus(),
  e: () => $("#fire select").focus(),
  p: toggleFrozen,
  s: () => panels.tape.focus(),
  t: () => $("#ticket select").focus(),
  w: () => $("#details").focus(),
  ...Object.fromEntries([0, 1, 2, 3, 4].map((place) => [place + 1, () => panels.enter(place)])),
};

document.onkeydown = (event) => {
  if (event.metaKey || (event.ctrlKey !== event.altKey) || $("dialog[open]")) return;
  if (event.key === "Escape") return document.activeElement.blur();
  const action = KEYS[event.key?.toLowerCase()];
  if (!action || event.target.matches("input:not([type=checkbox]), select")) return;
  event.preventDefault();
  action();
};

onSubmit($("#find"), ({ symbol = "" }) => {
  goTo(symbol.toUpperCase());
  $("#find").reset();
  document.activeElement.blur();
});
for (const each of $("#advance").children) each.onclick = () => act("v1/clock", { advance_seconds: each.dataset.seconds });
$("#live").onclick = toggleFrozen;
$("#keys").onclick = KEYS["?"];
changes.addEventListener("change", refresh);
addEventListener("hashchange", refresh);
run();
