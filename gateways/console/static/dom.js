// Building the page. Text only ever becomes text nodes: the page's policy forbids parsing markup.

const POINTER_HOLD_MS = 2500;
const TOAST_MS = 6000;

export const $ = (selector) => document.querySelector(selector);

export function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

/** Leaves an unchanged node alone, so that a selection in it survives. */
export function put(node, text, className) {
  if (node.textContent !== String(text)) node.textContent = text;
  if (className !== undefined && node.className !== className) node.className = className;
}

export function button(label, action, className) {
  const node = el("button", className, label);
  node.type = "button";
  node.onclick = action;
  return node;
}

export function pairs(entries) {
  const shown = entries.filter(([, value]) => value !== null && value !== undefined);
  return el("dl", "pairs", ...shown.flatMap(([name, value]) => [el("dt", "", name), el("dd", "", value)]));
}

/** A form's filled fields, with those of type number as numbers. */
export function valuesOf(form) {
  const filled = [...form.elements].filter((field) => field.name && field.value.trim());
  const valueOf = (field) => (field.type === "number" ? Number(field.value) : field.value.trim());
  return Object.fromEntries(filled.map((field) => [field.name, valueOf(field)]));
}

export function onSubmit(form, action) {
  form.onsubmit = (event) => {
    if (event.submitter?.formMethod === "dialog") return;
    event.preventDefault();
    action(valuesOf(form));
  };
}

let toastTimer;
export function toast(text, tone = "") {
  put($("#toast"), text, tone);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => put($("#toast"), ""), TOAST_MS);
}

/**
 * A table's body, as one tab stop. It holds still while the pointer or the keyboard moves in it,
 * since nobody can hit a moving row.
 *
 * `describe(item)` gives `{key, cells, className, inert}`, and a cell is `[text, className, fill]`.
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
    body.onclick = (event) => this.#choose(event.target.closest("tr"));
    body.onkeydown = (event) => this.#onKey(event);
  }

  /** A new `subject`, such as another symbol, is shown even while the list is held. */
  show(items, subject) {
    const isPointed = performance.now() - this.#pointedAt < POINTER_HOLD_MS;
    const isHeld = subject === this.#subject && (isPointed || this.body.querySelector(":focus-visible"));
    this.body.classList.toggle("held", Boolean(isHeld));
    if (isHeld) return;
    this.#subject = subject;
    const described = items.map((item) => [item, this.describe(item)]);
    const rows = new Map(described.map(([item, row]) => [row.key, this.#fill(item, row)]));
    for (const [key, row] of this.#rows) if (!rows.has(key)) row.remove();
    [...rows.values()].forEach((row, i) => {
      if (this.body.children[i] !== row) this.body.insertBefore(row, this.body.children[i] ?? null);
    });
    this.#rows = rows;
    this.#makeTabStop(rows.get(this.#chosen) ?? this.#stops()[0]);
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

  #choose(row) {
    if (!row?.hasAttribute("tabindex")) return;
    this.#chosen = row.key;
    for (const each of this.#stops()) each.ariaCurrent = each === row;
    this.open(row.item);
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
