// Ports: their connections, messages and notices, and one port's orders and positions.

import { refresh } from "./actions.js";
import { call } from "./api.js";
import { follow, redraw, showDetails } from "./details.js";
import { actions, el, pairs } from "./dom.js";
import { count, date, fieldsInBrief, millisecond, sideTone } from "./format.js";
import { PagedList, table } from "./list.js";
import { openOrder, orderButton } from "./orders.js";
import { goTo, placeOf } from "./place.js";

const ROWS = 50;
const IGNORED = "It was ignored, because its id had been used earlier today.";
const TURNS = ["First", "Previous", "Next"];
// What became of a message that a fault struck, by the type of the fault.
const FATES = { garble: "garbled", duplicate: "sent twice" };

export const fateOf = (fault) => FATES[fault] ?? "withheld";

export function describePort({ port, protocol, mpid, peer, received, sent, problem }) {
  const totals = [received, sent].map((total) => [total === undefined ? "" : count(total)]);
  const state = peer ? [peer, "left bid"] : problem ? [`not connected: ${problem}`, "prose wraps warn"] : ["not connected", "left"];
  const cells = [[port || "–", "left"], [protocol, "left"], [mpid, "left"], state, ...totals];
  return { key: `${port} ${peer}`, cells, className: `${peer ? "" : "dim"} ${port && port === placeOf("port") ? "chosen" : ""}`, inert: !port };
}

export function describeMessage({ key, real_ms, number, name, fields, reason, meaning, is_ignored, fault }) {
  const note = [is_ignored && IGNORED, fault && `It was ${fateOf(fault)} by the ${fault} fault.`, meaning && `Code ${reason}. ${meaning}`];
  const cells = [
    [millisecond(real_ms), "left dim"],
    number === null ? ["→ in", "left own"] : [`← ${number}`, "left dim"],
    [name, "left"],
    [fieldsInBrief(fields), "left why brief dim"],
    [note.filter(Boolean).join(" "), "prose why warn"],
  ];
  return { key, cells };
}

export function openMessage({ name, fields, order, reason, meaning, is_ignored, fault }) {
  const named = fields.map(([field, value, tag]) => [tag === null ? field : `${tag} ${field}`, value]);
  showDetails(
    name,
    is_ignored && el("p", "warn", IGNORED),
    fault && el("p", "warn", `This message was ${fateOf(fault)} by the ${fault} fault.`),
    meaning && el("p", "", `Code ${reason}. ${meaning}`),
    order && actions(orderButton(is_ignored ? "The id belongs to order" : "Explain order", order)),
    pairs(named),
  );
}

export function describeNotice({ key, real_ms, port, peer, level, cause, remedy }) {
  const cells = [
    [millisecond(real_ms), "left dim"],
    [port || "no login", port ? "left" : "left dim"],
    [peer, "left dim"],
    [cause, `prose why ${level === "warning" ? "warn" : ""}`],
    [remedy, "prose why dim"],
  ];
  return { key, cells };
}

export function openNotice({ real_ms, port, peer, cause, remedy }) {
  const [, order] = cause.match(/\border (\d+) has\b/) ?? [];
  showDetails(
    "Notice",
    el("p", "warn", cause),
    remedy && el("p", "", remedy),
    order && actions(orderButton("Explain order", order)),
    pairs([["Real time", `${date(real_ms)} ${millisecond(real_ms)}`], ["Login", port || null], ["Peer", peer]]),
  );
}

/** Its settings, its positions and its open orders. */
export function openPort(port) {
  const positions = pagedTable("positions", [["Symbol", "left"], ["Position"], ["Bought"], ["Sold"], ["Cash"]], describePosition, goToSymbol);
  const orders = pagedTable("orders", [["Client's id", "left"], ["Order", "left"], ["Open"]], describeOrder, ({ order }) => openOrder(order));
  const name = encodeURIComponent(port);
  let shownSettings;
  follow(
    () => Promise.all([call(`v1/ports/${name}`), positions.load(name), orders.load(name)]),
    ([state, ...pages]) => {
      const { name: login, ...settings } = state.settings;
      const rows = Object.entries(settings).map(([key, value]) => [key, String(value)]);
      // Redrawing would take the keyboard out of the lists, so it is done only when it must be.
      if (String(rows) !== shownSettings) {
        redraw(`Port ${port}`, el("h3", "", "Positions"), positions.node, el("h3", "", "Open orders"), orders.node, el("h3", "", "Settings"), pairs(rows));
      }
      shownSettings = String(rows);
      [positions, orders].forEach(({ list }, i) => list.showPage(...pages[i]));
    },
  );
}

function pagedTable(kind, columns, describe, open) {
  const [node, body] = table(columns, "None.");
  const list = new PagedList(body, describe, open, refresh, TURNS);
  async function load(port) {
    const after = list.cursor();
    const page = await call(`v1/${kind}?port=${port}&limit=${ROWS}&after=${after ?? 0}`);
    return [{ rows: page[kind], next: page.next_after }, after];
  }
  return { node, list, load };
}

const goToSymbol = ({ symbol }) => goTo({ symbol });

function describePosition({ mpid, symbol, position, bought, sold, cash }) {
  const cells = [[symbol, "left"], [count(position), position < 0 ? "ask" : "bid"], [count(bought)], [count(sold)], [cash.replace(/\B(?=(\d{3})+\.)/g, ",")]];
  return { key: `${mpid} ${symbol}`, cells };
}

function describeOrder({ order, client_id, side, symbol, limit, open_shares }) {
  const terms = `${side} ${symbol} ${limit ? `at ${limit}` : "with no limit"}`;
  return { key: order, cells: [[client_id, "left"], [terms, `left ${sideTone(side)}`], [count(open_shares)]] };
}
