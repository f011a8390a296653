// Trades on the tape, and their reviews under Rule 3312. Only a step that is allowed has a button.

import { act, ask } from "./actions.js";
import { call } from "./api.js";
import { follow, history, redraw, step } from "./details.js";
import { actions, button, el, pairs } from "./dom.js";
import { count, millisecond, senderTone } from "./format.js";
import { List, table } from "./list.js";
import { orderButton } from "./orders.js";

const PARTIES = { buy: "buyer", sell: "seller" };
const SHOWN_TRADES = 20;

export function describeTrade({ match, time_ms, price, shares, buyer, seller, broken, tick }) {
  const cells = [
    [millisecond(time_ms), "left dim"],
    [price, tick > 0 ? "bid" : tick < 0 ? "ask" : ""],
    [count(shares)],
    [buyer.mpid, senderTone(buyer)],
    [seller.mpid, senderTone(seller)],
  ];
  return { key: match, cells, className: broken ? "broken" : "" };
}

export const openTrade = ({ match }) => follow(() => call(`console/trades/${match}`), renderTrade);

/** `steps` gives each step's label and action, and `refusals` why the venue would refuse it. */
function offer(steps, refusals) {
  return actions(...Object.entries(steps).map(([name, [label, action]]) => refusals[name] === "" && button(label, action)));
}

function renderTrade({ trade, refusals }) {
  const { match, shares, symbol, price, broken, buyer, seller } = trade;
  const review = (filing) => async () => {
    const answer = await act("v1/reviews", { matches: [match], basis: "Asked for in the console", ...filing });
    if (answer) openReview(answer);
  };
  const steps = {
    buy: ["Review for the buyer", review({ side: "buy" })],
    sell: ["Review for the seller", review({ side: "sell" })],
    "own-motion": ["Review as an official", review({ own_motion: true })],
    break: ["Break trade", () => act(`v1/trades/${match}/break`, {}, { done: `Trade ${match} is broken.` })],
  };
  const causes = broken ? [] : [...new Set(Object.values(refusals))].filter(Boolean);
  redraw(
    `Trade ${match}`,
    el("h3", "", `${count(shares)} ${symbol} at ${price}${broken ? ", broken" : ""}`),
    pairs([["Time", millisecond(trade.time_ms)], ["Buyer", `${buyer.port} (${buyer.mpid})`], ["Seller", `${seller.port} (${seller.mpid})`]]),
    actions(orderButton("Buy order", trade.buy_order), orderButton("Sell order", trade.sell_order)),
    !broken && el("p", "dim", "Ask for a review as clearly erroneous, under Rule 3312, or break it as the supervisor."),
    offer(steps, refusals),
    ...causes.map((cause) => el("p", "dim", `Not offered, since ${cause}.`)),
  );
}

export function describeReview({ id, time_ms, is_waiting, outcome, trades, trade_count, basis }) {
  const more = trade_count > trades.length ? `, and ${count(trade_count - trades.length)} more` : "";
  const named = trades.map(([symbol, match]) => `${symbol} match ${match}`).join(", ") + more;
  return { key: id, cells: [[id], [millisecond(time_ms), "left dim"], [outcome, is_waiting ? "prose warn" : "prose"], [named, "prose"], [basis, "prose dim"]] };
}

export function openReview({ id }) {
  const shown = { trades: SHOWN_TRADES };
  const load = async () => Object.assign({}, ...(await Promise.all([call(`v1/reviews/${id}`), call(`console/reviews/${id}`).then(withoutTrades)])));
  follow(load, (review) => renderReview(review, shown));
}

const withoutTrades = ({ outcome, refusals }) => ({ outcome, refusals });

function stepsOf({ id, trades, period }) {
  const path = (name) => `v1/reviews/${id}/${name}`;
  const post = (label, name, body) => [label, () => act(path(name), body)];
  const form = (label, name, fields, fixed) => [`${label}…`, () => ask(label, path(name), fields, fixed)];
  const time = (name) => ({ name, value: period?.[name] });
  const steps = {
    break: post("Break", "ruling", { decision: "break" }),
    stand: post("Let stand", "ruling", { decision: "stand" }),
    uphold: post("Uphold", "appeal-ruling", { decision: "uphold" }),
    overturn: post("Overturn", "appeal-ruling", { decision: "overturn" }),
    "reference-price": form("Set the Reference Price", "reference-price", [
      ["Price", { name: "price", inputMode: "decimal" }],
      ["Reason", { name: "reason", value: "Set in the console" }],
      ["Symbol", { name: "symbol", value: trades[0].symbol }],
    ]),
    factor: form("Add a factor", "factors", [["The circumstance that counts", { name: "factor" }]]),
    period: form("Set the period", "period", [["Start", time("start")], ["End", time("end")]]),
    ask: form("Ask for information", "information-request", [["Question", { name: "question" }]]),
  };
  for (const [side, party] of Object.entries(PARTIES)) {
    steps[`inform-${side}`] = form(`Answer for the ${party}`, "information", [["Information", { name: "text" }]], { side });
    steps[`disclose-${side}`] = post(`Show the ${party} the other's answer`, "disclosure", { side });
    steps[`appeal-${side}`] = form(`Appeal for the ${party}`, "appeal", [["Basis", { name: "basis", value: "Appealed in the console" }]], { side });
  }
  return steps;
}

function renderReview(review, shown) {
  const { id, outcome, basis, trades, steps, refusals } = review;
  const barred = { break: "Break", stand: "Let stand", overturn: "Overturn", "appeal-buy": "An appeal" };
  const showMore = () => renderReview(review, Object.assign(shown, { trades: 10 * shown.trades }));
  const [node, body] = table([["Match", "left"], ["Finding", "left"]], "");
  const describe = (trade) => ({ key: trade.match, cells: [[trade.match, "left"], [finding(trade), "left"]], inert: true });
  new List(body, describe).show(trades.slice(0, shown.trades));
  redraw(
    `Review ${id}`,
    el("h3", "", outcome),
    pairs([["Basis", basis]]),
    node,
    trades.length > shown.trades && button(`Show more of its ${count(trades.length)} trades`, showMore),
    ...Object.entries(barred).map(([name, word]) => refusals[name] && el("p", "warn", `${word} is not offered, since ${refusals[name]}.`)),
    offer(stepsOf(review), refusals),
    ...history(steps, (each) => step(each.type, "dim", each.time, each.why, each.text)),
  );
}

function finding({ shares, symbol, price, reference_price, guideline_percent, qualifies, broken }) {
  const measure = reference_price ? `against a Reference Price of ${reference_price} and a guideline of ${guideline_percent}%` : "with no Reference Price";
  return `${count(shares)} ${symbol} at ${price}, ${measure}: ${broken ? "broken" : qualifies ? "qualifies" : "does not qualify"}`;
}
