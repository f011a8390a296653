// The depth ladder: our book by price, with the bands and the best away quotes in their places.

import { $, List, put } from "./dom.js";
import { count } from "./format.js";

const EMPTY = ["", ""];

export class Ladder {
  #centred;

  constructor(open) {
    this.list = new List($("#ladder"), (row) => (row.marks ? describeMark(row) : describeRung(row)), open);
  }

  show({ name, bids, asks, market, orders, parked }) {
    put($("#depth-note"), `${count(orders)} resting${parked ? `, and ${count(parked)} parked` : ""}`);
    const largest = Math.max(1, ...[...bids, ...asks].map((rung) => rung.displayed));
    const rungs = new Map();
    for (const [side, list] of Object.entries({ bids, asks })) {
      for (const rung of list) {
        const isBest = rung.price === market.nbbo[side === "bids" ? "bid" : "ask"];
        const row = rungs.get(rung.price) ?? { price: rung.price, largest, rank: 0 };
        rungs.set(rung.price, { ...row, [side]: rung, isBest: isBest || row.isBest });
      }
    }
    const rows = [...rungs.values(), ...marks(market)].sort((a, b) => b.price - a.price || b.rank - a.rank);
    this.list.show(rows, name);
    this.#centre(name, bids[0]?.price ?? market.nbbo.bid);
  }

  /** Keeps the inside in the middle, unless the user has scrolled away from it. */
  #centre(name, bestBid) {
    const { body } = this.list;
    const box = body.closest(".scroll");
    if (body.classList.contains("held")) return;
    if (this.#centred?.name === name && box.matches(":hover") && box.scrollTop !== this.#centred.top) return;
    const first = [...body.children].find((row) => +row.item.price <= +bestBid) ?? body.lastElementChild;
    box.scrollTop = (first?.offsetTop ?? 0) - box.clientHeight / 2;
    this.#centred = { name, top: box.scrollTop };
  }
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
