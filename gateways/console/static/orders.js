// Orders: the list of their events, finding one, and one order's life.

import { act } from "./actions.js";
import { Refusal, call, causeOf } from "./api.js";
import { follow, history, redraw, showDetails, step } from "./details.js";
import { actions, button, el, pairs, toast } from "./dom.js";
import { between, count, eventWord, millisecond, ruleFirst, sideTone, withoutHeading } from "./format.js";
import { List, table } from "./list.js";

export const orderButton = (label, order) => button(`${label} ${order}`, () => openOrder(order));

export const openOrder = (order, life) => follow(() => call(`v1/orders/${order}`), renderOrder, life);

export function describeEvent({ key, time_ms, type, kind, sender, terms, rule, why }) {
  const [word, tone] = eventWord(type);
  const { client_id, side, shares, symbol, price } = terms;
  // What a client wrote in an ignored message may be no number.
  const size = /^\d+$/.test(shares) ? count(shares) : shares;
  const cells = [
    [millisecond(time_ms), "left dim"],
    [sender.is_background ? sender.mpid : sender.port, sender.is_background ? "left dim" : "left"],
    [client_id, "left"],
    [word, `left ${kind === "requests" ? "dim" : tone}`],
    [[size, symbol, price && `at ${price}`].filter(Boolean).join(" "), "left"],
    [side, `left ${sideTone(side)}`],
    [ruleFirst(why, rule), kind === "requests" ? "prose why dim" : "prose why"],
  ];
  return { key, cells };
}

/** By its number, or by a token or ClOrdID on any port. Digits could be either. */
export async function findOrder(text) {
  const unlessRefused = (error) => (error instanceof Refusal ? null : Promise.reject(error));
  try {
    const [{ orders }, numbered] = await Promise.all([
      call(`v1/orders?client_id=${encodeURIComponent(text)}`),
      /^\d{1,15}$/.test(text) && call(`v1/orders/${text}`).catch(unlessRefused),
    ]);
    if (numbered && !orders.some(({ order }) => order === numbered.order)) orders.unshift(numbered);
    if (orders.length > 1) showDetails(`${orders.length} orders fit ${text}`, orderTable(orders));
    else if (orders.length) openOrder(orders[0].order);
    else toast(`No order has had the number, token or ClOrdID ${text} today. Letter case matters. If its message got no answer, look under Notices.`, "ask");
  } catch (error) {
    toast(causeOf(error), "ask");
  }
}

function orderTable(orders) {
  const [node, body] = table([["Order", "left"], ["Port", "left"], ["Client's id", "left"], ["Terms", "left"]], "");
  const describe = ({ order, port, client_id, side, shares, symbol }) => ({
    key: order,
    cells: [[order, "left"], [port, "left"], [client_id, "left"], [`${side} ${count(shares)} ${symbol}`, `left ${sideTone(side)}`]],
  });
  new List(body, describe, ({ order }) => openOrder(order)).show(orders);
  return node;
}

function renderOrder(life) {
  const { order, side, shares, symbol, limit, events } = life;
  redraw(
    `Order ${order}`,
    el("h3", sideTone(side), `${side} ${count(shares)} ${symbol} ${limit ? `at ${limit}` : "with no limit"}`),
    pairs([
      ["From", `${life.port} (${life.mpid})`],
      ["Client's id", life.client_id || null],
      ["Shares", `${count(life.executed_shares)} filled, ${count(life.open_shares)} open`],
    ]),
    life.open_shares > 0 && actions(button("Cancel order", () => act("v1/cancellations", { order }))),
    ...history(events, orderEvent),
  );
}

function orderEvent({ type, time, why, nbbo, bands }) {
  const market = [nbbo.bid || nbbo.ask ? `NBBO ${between(nbbo.bid, nbbo.ask)}` : "", bands.upper ? `bands ${between(bands.lower, bands.upper, "–")}` : ""];
  return step(...eventWord(type), time, withoutHeading(why), market.filter(Boolean).join(", "));
}
