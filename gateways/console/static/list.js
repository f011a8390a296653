// Lists of rows, and their pages.

import { button, el, put } from "./dom.js";
import { count } from "./format.js";

const POINTER_HOLD_MS = 2500;

/**
 * A table's body, as one tab stop. It holds still while the pointer or the keyboard moves in it,
 * since nobody can hit a moving row.
 *
 * `describe(item)` gives `{key, cells, className, inert}`, and a cell is `[text, className, fill]`.
 * `open(item, column)` is told of a choice, with the column only if the pointer made it.
 */
export class List {
  #rows = new Map();
  #chosen;
  #pointedAt = -Infinity;
  #subject;

  constructor(body, describe, open) {
    Object.assign(this, { body, describe, open });
    body.onpointermove = (event) => {
      if (event.movementX || event.movementY) this.#pointedAt = performance.now();
    };
    body.onpointerleave = () => (this.#pointedAt = -Infinity);
    body.onclick = (event) => this.#choose(event.target.closest("tr"), event.target.closest("td")?.cellIndex);
    body.onkeydown = (event) => this.#onKey(event);
  }

  /** A new `subject`, such as another symbol, is shown even while the list is held. False if held. */
  show(items, subject) {
    const isPointed = performance.now() - this.#pointedAt < POINTER_HOLD_MS;
    const isHeld = subject === this.#subject && (isPointed || this.body.querySelector(":focus-visible"));
    this.body.classList.toggle("held", Boolean(isHeld));
    if (isHeld) return false;
    this.#subject = subject;
    const described = items.map((item) => [item, this.describe(item)]);
    const rows = new Map(described.map(([item, row]) => [row.key, this.#fill(item, row)]));
    for (const [key, row] of this.#rows) if (!rows.has(key)) row.remove();
    [...rows.values()].forEach((row, i) => {
      if (this.body.children[i] !== row) this.body.insertBefore(row, this.body.children[i] ?? null);
    });
    this.#rows = rows;
    this.#makeTabStop(rows.get(this.#chosen) ?? this.#stops()[0]);
    return true;
  }

  /** Its rows are about to be others, whose keys may be the same. */
  startAfresh() {
    this.#chosen = undefined;
    const box = this.body.closest("table").parentElement;
    if (box.matches(".scroll")) box.scrollTop = 0;
  }

  focus() {
    this.body.querySelector('[tabindex="0"]')?.focus({ focusVisible: true });
  }

  #fill(item, { key, cells, className = "", inert }) {
    const row = this.#rows.get(key) ?? el("tr", "", ...cells.map(() => el("td")));
    Object.assign(row, { item, key, className });
    if (!inert && !row.hasAttribute("tabindex")) row.tabIndex = -1;
    row.ariaCurrent = key === this.#chosen;
    cells.forEach(([text, tone = "", fill], i) => {
      put(row.children[i], text ?? "", tone);
      if (tone.includes("prose")) row.children[i].title = text;
      if (fill !== undefined) row.children[i].style.setProperty("--fill", `${100 * fill}%`);
    });
    return row;
  }

  #stops() {
    return [...this.body.querySelectorAll("[tabindex]")];
  }

  #makeTabStop(stop) {
    for (const row of this.#stops()) row.tabIndex = row === stop ? 0 : -1;
  }

  #choose(row, column) {
    if (!row?.hasAttribute("tabindex")) return;
    this.#chosen = row.key;
    for (const each of this.#stops()) each.ariaCurrent = each === row;
    this.open(row.item, column);
  }

  #onKey(event) {
    const stops = this.#stops();
    const at = stops.indexOf(event.target);
    const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: stops.length - 1 }[event.key];
    if (event.key === "Enter" || event.key === " ") this.#choose(event.target);
    else if (to === undefined) return;
    else if (stops[to]) {
      this.#makeTabStop(stops[to]);
      stops[to].focus();
    }
    event.preventDefault();
  }
}

/** A list that the venue gives a page at a time. A line below it says so, and turns the pages. */
export class PagedList extends List {
  #cursors = []; // Of the pages turned to, after the first.
  #filter;
  #page;
  #next = null;

  /** `turn` asks for the page at `cursor`. */
  constructor(body, describe, open, turn, [first, back, on] = ["Newest", "Newer", "Older"]) {
    super(body, describe, open);
    const go = (cursors) => () => {
      this.#cursors = cursors();
      this.#next = null;
      turn();
    };
    this.range = el("span", "dim");
    this.buttons = [
      button(first, go(() => [])),
      button(back, go(() => this.#cursors.slice(0, -1))),
      button(on, go(() => (this.#next === null ? this.#cursors : [...this.#cursors, this.#next]))),
    ];
    this.pager = Object.assign(el("div", "pager", this.range, ...this.buttons), { hidden: true });
    (body.closest(".scroll") ?? body.closest("table")).after(this.pager);
  }

  /** The page to ask for. Another `filter` makes it another list, which begins at its first page. */
  cursor(...filter) {
    if (JSON.stringify(filter) !== this.#filter) this.#cursors = [];
    this.#filter = JSON.stringify(filter);
    return this.#cursors.at(-1);
  }

  /** `cursor` is the one that was asked for. The user may have turned on since. */
  showPage({ rows, next, total, skipped }, cursor) {
    const page = `${this.#filter} ${cursor}`;
    if (cursor !== this.#cursors.at(-1)) return;
    if (page !== this.#page) this.startAfresh();
    this.#page = page;
    if (!this.show(rows, page)) return;
    this.#next = next;
    const isFirst = cursor === undefined;
    this.pager.hidden = isFirst && next === null;
    this.buttons.forEach((each, i) => (each.disabled = i < 2 ? isFirst : next === null));
    const isCounted = (total ?? null) !== null;
    put(this.range, isCounted ? `${count(skipped + 1)} to ${count(skipped + rows.length)} of ${count(total)}` : `Page ${this.#cursors.length + 1}`);
  }
}

/** A table for the details panel. `columns` are pairs of a heading and its class. */
export function table(columns, whenEmpty) {
  const body = el("tbody");
  body.dataset.empty = whenEmpty;
  const head = el("thead", "", el("tr", "", ...columns.map(([heading, tone]) => el("th", tone, heading))));
  return [el("div", "table", el("table", "fitted", head, body)), body];
}
