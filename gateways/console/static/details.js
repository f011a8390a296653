// The details panel: an order's life, a price's queue, a trade, a message, a fault or a review.

import { act, call } from "./api.js";
import { $, List, button, el, pairs, put } from "./dom.js";
import { between, count, eventWord, millisecond, sideTone, timeOf, withoutHeading } from "./format.js";

const SHOWN_EVENTS = 200;
const REFRESH_MS = 1000;
const REST_FACTOR = 30; // A long life is slow to read, and so is read again less often.

const invitation = $("#details p");
let subject = {};

/** The price whose queue the next view must bring, if any. */
export const wantedQueue = () => subject.queue ?? null;

function show(title, ...children) {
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

const actions = (...buttons) => el("div", "actions", ...buttons);
const orderButton = (label, order) => button(`${label} ${order}`, () => openOrder(order));

/** Shows what `path` gives, and goes on doing so. */
async function follow(path, render, first) {
  const own = (subject = { path, render, dueAt: Infinity });
  const began = performance.now();
  const answer = first ?? (await act(path));
  if (answer && own === subject) present(answer, began);
}

function present(answer, began) {
  const text = JSON.stringify(answer);
  const now = performance.now();
  if (text !== subject.text) subject.render(answer);
  Object.assign(subject, { text, dueAt: now + Math.max(REFRESH_MS, REST_FACTOR * (now - began)) });
}

export function closeDetails() {
  subject = {};
  show("Why");
  $("#details").append(invitation);
}

/** After each view. */
export async function refreshDetails(symbol) {
  const own = subject;
  if (own.queue && own.symbol !== symbol?.name) closeDetails();
  else if (own.queue && symbol.queue) own.list.show(symbol.queue);
  const began = performance.now();
  if (!(began >= own.dueAt)) return;
  own.dueAt = Infinity;
  const answer = await call(own.path).catch(() => null);
  if (answer && own === subject) present(answer, began);
}

export const openOrder = (order, life) => follow(`v1/orders/${order}`, renderOrder, life);

function renderOrder(life) {
  const { order, side, shares, symbol, limit, events } = life;
  const cancel = async () => (await act("v1/cancellations", { order })) && openOrder(order);
  const left = events.length - SHOWN_EVENTS;
  show(
    `Order ${order}`,
    el("h3", sideTone(side), `${side} ${count(shares)} ${symbol} ${limit ? `at ${limit}` : "with no limit"}`),
    pairs([
      ["From", `${life.port} (${life.mpid})`],
      ["Client's id", life.client_id || null],
      ["Shares", `${count(life.executed_shares)} filled, ${count(life.open_shares)} open`],
    ]),
    life.open_shares > 0 && actions(button("Cancel order", cancel)),
    el("ol", "life", ...events.slice(-SHOWN_EVENTS).reverse().map(orderEvent)),
    left > 0 && el("p", "dim", `For the ${count(left)} events before these: psxsim explain ${order}`),
  );
}

function orderEvent({ type, time, why, nbbo, bands }) {
  const market = [nbbo.bid || nbbo.ask ? `NBBO ${between(nbbo.bid, nbbo.ask)}` : "", bands.upper ? `bands ${between(bands.lower, bands.upper, "–")}` : ""];
  return step(...eventWord(type), time, withoutHeading(why), market.filter(Boolean).join(", "));
}

function step(name, tone, time, why, note) {
  const head = el("div", "head", el("b", "", name), el("span", "dim", timeOf(time)));
  const [, sentence = why, rule] = why.match(/^(.* )(Rule \S+)$/) ?? [];
  return el("li", tone, head, el("p", "", sentence, rule && el("cite", "", rule)), note && el("small", "", note));
}

export function openQueue(symbol, side, price) {
  const body = el("tbody");
  body.dataset.empty = "No order is ranked at this price.";
  const describe = ({ order, owner, shares, displayed_price }) => ({
    key: `${order} ${displayed_price} ${shares}`,
    cells: [
      [order, "left"],
      [owner.mpid, owner.is_background ? "left dim" : "left own"],
      [count(shares)],
      [displayed_price ?? "hidden", displayed_price === price ? "" : "unseen"],
    ],
  });
  subject = { symbol, queue: [side, price], list: new List(body, describe, ({ order }) => openOrder(order)) };
  const head = el("tr", "", el("th", "left", "Order"), el("th", "left", "MPID"), el("th", "", "Shares"), el("th", "", "Shown at"));
  show(`${symbol} ${side} ranked at ${price}`, el("table", "", el("thead", "", head), body));
}

export function openTrade(symbol, { match, time_ms, price, shares, buy_order, sell_order, broken }) {
  const review = (side) => async () => {
    const answer = await act("v1/reviews", { matches: [match], side, basis: "Asked for in the console" });
    if (answer) openReview(answer.id, answer);
  };
  subject = {};
  show(
    `Trade ${match}`,
    el("h3", "", `${count(shares)} ${symbol} at ${price}${broken ? ", broken" : ""}`),
    pairs([["Time", millisecond(time_ms)]]),
    actions(orderButton("Buy order", buy_order), orderButton("Sell order", sell_order)),
    !broken && el("p", "dim", "Ask for a review as clearly erroneous, under Rule 3312, or break it as the supervisor."),
    !broken && actions(
      button("Review for the buyer", review("buy")),
      button("Review for the seller", review("sell")),
      button("Break trade", () => act(`v1/trades/${match}/break`, {}, `Trade ${match} is broken.`)),
    ),
  );
}

export function openMessage({ name, fields, order }) {
  subject = {};
  const named = fields.map(([field, value, tag]) => [tag === null ? field : `${tag} ${field}`, value]);
  show(name, order && actions(orderButton("Explain order", order)), pairs(named));
}

export function openFault({ spec }) {
  const { port, type } = spec;
  subject = {};
  const clear = button("Clear fault", () => act("v1/faults/clear", { port, type }, "The fault is cleared."));
  show("Fault", pairs(Object.entries(spec).map(([name, value]) => [name, String(value)])), actions(clear));
}

export const openReview = (id, record) => follow(`v1/reviews/${id}`, renderReview, record);

function renderReview({ id, status, decision, basis, trades, steps }) {
  const post = (label, path, body) =>
    button(label, async () => {
      const answer = await act(`v1/reviews/${id}/${path}`, body);
      if (answer) openReview(id, answer);
    });
  const appeal = (party, side) => post(`${party} appeals`, "appeal", { side, basis: "Appealed in the console" });
  const choices = {
    open: [post("Break", "ruling", { decision: "break" }), post("Let stand", "ruling", { decision: "stand" })],
    ruled: [appeal("Buyer", "buy"), appeal("Seller", "sell")],
    appealed: [post("Uphold", "appeal-ruling", { decision: "uphold" }), post("Overturn", "appeal-ruling", { decision: "overturn" })],
  };
  show(
    `Review ${id}`,
    el("h3", "", decision ? `${status}: ${decision}` : status),
    pairs([["Basis", basis], ...trades.slice(0, 20).map((trade) => [`Trade ${trade.match}`, finding(trade)])]),
    trades.length > 20 && el("p", "dim", `For all ${count(trades.length)} trades: psxsim review show ${id}`),
    actions(...(choices[status] ?? [])),
    el("ol", "life", ...steps.slice(-SHOWN_EVENTS).reverse().map((each) => step(each.type, "dim", each.time, each.why, each.text))),
  );
}

function finding({ shares, symbol, price, reference_price, guideline_percent, qualifies, broken }) {
  const measure = reference_price ? `against ${reference_price} and ${guideline_percent}%` : "with no Reference Price";
  return `${count(shares)} ${symbol} at ${price}, ${measure}: ${broken ? "broken" : qualifies ? "qualifies" : "does not qualify"}`;
}
