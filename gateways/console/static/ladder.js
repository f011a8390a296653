// The depth ladder: our book by price, with the bands and the best away quotes in their places.

import { refresh } from "./actions.js";
import { closeDetails, showDetails } from "./details.js";
import { $, put } from "./dom.js";
import { count, senderTone } from "./format.js";
import { List, PagedList, table } from "./list.js";
import { openOrder } from "./orders.js";
import { fillTicket } from "./symbol.js";

const EMPTY = ["", ""];
const [USUAL_LEVELS, MAX_LEVELS] = [20, 1000];
const SIDE_OF_COLUMN = ["bids", "bids", "both", "asks", "asks"];

export class Ladder {
  #symbol;
  #levels = USUAL_LEVELS;
  #centredAt; // The scroll position that the page last set. Any other is the user's.
  #queue;

  constructor() {
    this.list = new List($("#ladder"), (row) => (row.marks ? describeMark(row) : describeRung(row)), (row, column) => this.#open(row, column));
    $("#more-prices").onclick = () => {
      this.#levels = Math.min(3 * this.#levels, MAX_LEVELS);
      refresh();
    };
    $("#centre-ladder").onclick = () => {
      this.#centredAt = undefined;
      refresh();
    };
  }

  question(symbol) {
    if (symbol !== this.#symbol) {
      if (this.#queue?.list.body.isConnected) closeDetails();
      [this.#symbol, this.#levels, this.#centredAt] = [symbol, USUAL_LEVELS, undefined];
    }
    const queue = this.#queue?.list.body.isConnected ? this.#queue : undefined;
    return { levels: this.#levels, queue: queue?.asked, cursors: { queue: queue?.list.cursor() } };
  }

  show({ name, bids, asks, market, orders, parked, queue }, asked) {
    put($("#depth-note"), `${count(orders)} resting${parked ? `, and ${count(parked)} parked` : ""}`);
    const isCut = bids.has_more || asks.has_more;
    put($("#depth-cut"), isCut ? `Only the best ${count(asked.levels)} prices a side` : "");
    $("#more-prices").hidden = !isCut || asked.levels === MAX_LEVELS;
    const largest = Math.max(1, ...[...bids.rows, ...asks.rows].map((rung) => rung.displayed));
    const rungs = new Map();
    for (const [side, { rows }] of Object.entries({ bids, asks })) {
      for (const rung of rows) {
        const isBest = rung.price === market.nbbo[side === "bids" ? "bid" : "ask"];
        const row = rungs.get(rung.price) ?? { price: rung.price, largest, rank: 0 };
        rungs.set(rung.price, { ...row, [side]: rung, isBest: isBest || row.isBest });
      }
    }
    const box = this.list.body.closest(".scroll");
    const isScrolled = this.#centredAt !== undefined && Math.abs(box.scrollTop - this.#centredAt) > 1;
    const rows = [...rungs.values(), ...marks(market)].sort((a, b) => b.price - a.price || b.rank - a.rank);
    $("#centre-ladder").hidden = !isScrolled;
    if (this.list.show(rows, `${name} ${asked.levels}`) && !isScrolled) this.#centre(box, bids.rows[0]?.price ?? market.nbbo.bid);
    if (queue && asked.queue === this.#queue.asked) this.#queue.list.showPage(queue, asked.cursors.queue);
  }

  /** Puts the best prices in the middle. */
  #centre(box, bestBid) {
    const { body } = this.list;
    const first = [...body.children].find((row) => +row.item.price <= +bestBid) ?? body.lastElementChild;
    box.scrollTop = (first?.offsetTop ?? 0) - box.clientHeight / 2;
    this.#centredAt = box.scrollTop;
  }

  /** The orders that are ranked or displayed at a price: on the side that was clicked, if it has any. */
  #open(row, column) {
    const side = row[SIDE_OF_COLUMN[column]] ? SIDE_OF_COLUMN[column] : "both";
    const columns = [["Order", "left"], ["From", "left"], ["Shares"], ["Ranked"], ["Shown"]];
    const [node, body] = table(columns, "No order is at this price any more.");
    const list = new PagedList(body, describeQueued, ({ order }) => openOrder(order), refresh, ["First", "Previous", "Next"]);
    this.#queue = { list, asked: [side, row.price] };
    fillTicket(row.price);
    showDetails(`${this.#symbol} ${side === "both" ? "orders" : side} at ${row.price}`, node);
    refresh();
  }
}

function describeQueued({ order, sender, client_id, is_buy, shares, ranked_price, displayed_price }) {
  const cells = [
    [order, "left"],
    [`${sender.mpid} ${client_id}`.trim(), senderTone(sender)],
    [count(shares), is_buy ? "bid" : "ask"],
    [ranked_price],
    [displayed_price ?? "hidden", displayed_price === ranked_price ? "" : "unseen"],
  ];
  return { key: `${order} ${displayed_price} ${shares}`, cells };
}

/** `rank` orders the rows of one price. */
function marks({ bands, quotes }) {
  const rows = [];
  if (bands) {
    rows.push({ key: "upper", price: bands.upper, rank: 2, tone: "warn", marks: ["", "upper", "band", ""] });
    rows.push({ key: "lower", price: bands.lower, rank: -2, tone: "warn", marks: ["", "lower", "band", ""] });
  }
  for (const [side, way] of [["bid", 1], ["ask", -1]]) {
    const quoting = quotes.filter((quote) => quote[side]).sort((a, b) => way * (b[side] - a[side]));
    const best = quoting.filter((quote) => quote[side] === quoting[0][side]);
    if (!best.length) continue;
    const shares = count(best.reduce((sum, quote) => sum + quote[`${side}_size`], 0));
    const words = side === "bid" ? ["away", shares, "", ""] : ["", "", shares, "away"];
    rows.push({ key: side, price: best[0][side], rank: way, tone: "dim", marks: words });
  }
  return rows;
}

function describeMark({ key, price, tone, marks: [a, b, c, d] }) {
  const cells = [[a, tone], [b, tone], [price, `mid ${tone}`], [c, `left ${tone}`], [d, `left ${tone}`]];
  return { key, cells, className: "mark", inert: true };
}

function describeRung({ price, bids, asks, largest, isBest }) {
  const displayed = (rung, tone) => {
    const shares = rung?.displayed ?? 0;
    return [shares ? count(shares) : "", rung?.has_clients ? `${tone} theirs` : tone, shares / largest];
  };
  const hidden = (rung, align) => {
    if (!rung?.hidden) return EMPTY;
    if (!rung.shown_at) return [count(rung.hidden), `unseen ${align}`];
    return [`${count(rung.hidden)}\n@${rung.shown_at}`, `unseen slid ${align}`];
  };
  const cells = [hidden(bids, ""), displayed(bids, "bid"), [price, isBest ? "mid best" : "mid"], displayed(asks, "ask left"), hidden(asks, "left")];
  return { key: price, cells };
}
