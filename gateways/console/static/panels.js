// The tape, and the tabs: order events, connections, faults, reviews and certification.

import { act, call } from "./api.js";
import { openFault, openMessage, openOrder, openReview, openTrade } from "./details.js";
import { $, List, el, onSubmit, put } from "./dom.js";
import { count, eventWord, millisecond, sideTone, timeOf, withoutHeading } from "./format.js";

const TAPE_ROWS = 100;
const VERDICT_TONES = { passed: "bid", failed: "ask", skipped: "warn", running: "own" };
// A list of messages is easier to read without what every one of them has.
const ENVELOPE = [8, 9, 10, 34, 35, 49, 52, 56, "timestamp", "locate", "tracking"];

const tabs = [...document.querySelectorAll("[role=tab]")];
const ownerTone = (owner) => (owner && !owner.is_background ? "left own" : "left dim");

export class Panels {
  #panel;
  #port = "";
  #faultTypes;
  #wantsFocus = false;
  #hasCertified = false;

  /** `refresh` asks for a new view at once. */
  constructor(refresh) {
    this.refresh = refresh;
    this.tape = new List($("#tape"), describeTrade, ({ symbol, trade }) => openTrade(symbol, trade));
    this.messages = new List($("#messages"), describeMessage, openMessage);
    this.lists = {
      orders: new List($("#events"), describeEvent, ({ order }) => openOrder(order)),
      connections: new List($("#ports"), describePort, ({ port }) => this.#choosePort(port)),
      faults: new List($("#fault-list"), describeFault, openFault),
      reviews: new List($("#review-list"), describeReview, ({ id }) => openReview(id)),
      certification: new List($("#cases"), describeCase),
    };
    for (const tab of tabs) tab.onclick = () => this.#select(tab);
    $("#tabs").onkeydown = (event) => this.#onTabKey(event);
    $("#kind").onchange = $("#background").onchange = $("#this-symbol").onchange = refresh;
    onSubmit($("#look-up"), ({ order }) => openOrder(order));
    $("#disconnect").onclick = () => act(`v1/ports/${encodeURIComponent(this.#port)}/disconnect`, {}, `${this.#port} is disconnected.`);
    $("#clear-faults").onclick = () => act("v1/faults/clear", {}, "Every fault is cleared.");
    $("#fault [name=type]").onchange = () => this.#showFaultSettings();
    onSubmit($("#fault"), (values) => this.#setFault(values));
    this.#mark(tabs[0]);
  }

  question() {
    return {
      panel: this.#panel,
      kind: $("#kind").value || null,
      background: $("#background").checked,
      every_symbol: !$("#this-symbol").checked,
      port: this.#port,
    };
  }

  /** By its place among the tabs, with the keyboard going to its list. */
  enter(place) {
    if (tabs[place].hidden) return;
    tabs[place].focus();
    this.#wantsFocus = true;
    this.#select(tabs[place]);
  }

  showTape(symbol, trades) {
    const rows = trades.slice(-TAPE_ROWS).map((trade, i, all) => ({ symbol, trade, tick: trade.price - (all[i - 1] ?? trade).price }));
    this.tape.show(rows.reverse(), symbol);
  }

  show(view, asked) {
    for (const tab of tabs.slice(1, -1)) put(tab.lastElementChild, view.counts[tab.dataset.panel] || "");
    $("#sampled").hidden = !view.is_sampled;
    const subject = JSON.stringify([view.epoch, asked.kind, asked.background, asked.every_symbol || view.symbol?.name]);
    if (view.events) this.lists.orders.show(view.events, subject);
    if (view.reviews) this.lists.reviews.show(view.reviews);
    if (view.certification) this.#showCertification(view.certification);
    if (asked.panel === "connections") this.#showConnections(view, asked.port);
    if (asked.panel === "faults") this.#showFaults(view);
    if (this.#wantsFocus && asked.panel === this.#panel) {
      this.#wantsFocus = false;
      this.lists[this.#panel].focus();
    }
  }

  #select(tab) {
    this.#mark(tab);
    this.refresh();
  }

  #mark(chosen) {
    this.#panel = chosen.dataset.panel;
    for (const body of document.querySelectorAll("[role=tabpanel] .held")) body.classList.remove("held");
    for (const tab of tabs) {
      tab.ariaSelected = tab === chosen;
      tab.tabIndex = tab === chosen ? 0 : -1;
      $(`#${tab.dataset.panel}`).hidden = tab !== chosen;
    }
  }

  #onTabKey(event) {
    const shown = tabs.filter((tab) => !tab.hidden);
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    const tab = shown.at((shown.indexOf(event.target) + way) % shown.length);
    tab.focus();
    this.#select(tab);
  }

  #choosePort(port) {
    this.#port = port;
    this.refresh();
  }

  #showConnections({ ports, messages }, port) {
    this.lists.connections.show(ports);
    this.messages.show(messages ?? [], port);
    if (port) put($("#port-name"), `Messages of ${port}`);
    $("#disconnect").hidden = !ports.some((row) => port && row.port === port && row.peer);
    const first = ports.find((row) => row.port && row.peer);
    if (!this.#port && first) this.#choosePort(first.port);
  }

  async #showFaults({ ports, faults }) {
    this.lists.faults.show(faults);
    const names = [...new Set(ports.map(({ port }) => port).filter(Boolean))];
    const known = [...$("#port-names").options].map((option) => option.value);
    if (String(names) !== String(known)) $("#port-names").replaceChildren(...names.map((name) => new Option(name)));
    if (this.#faultTypes) return;
    this.#faultTypes = await call("console/faults").catch(() => undefined);
    if (!this.#faultTypes || $("#fault [name=type]").length) return;
    $("#fault [name=type]").append(...Object.keys(this.#faultTypes).map((type) => new Option(type)));
    this.#showFaultSettings();
  }

  #showFaultSettings() {
    const { port, seed, ...settings } = this.#faultTypes[$("#fault [name=type]").value];
    if (port) $("#fault [name=port]").value = port;
    const fields = Object.entries(settings).map(([name, usual]) => {
      const isNumber = usual === null || typeof usual === "number";
      const options = { name, type: isNumber ? "number" : "text", step: "any", placeholder: String(usual ?? "all") };
      return el("label", "", name, Object.assign(el("input"), options));
    });
    $("#fault-settings").replaceChildren(...fields);
  }

  #setFault({ port, type, ...settings }) {
    const typed = Object.entries(settings).map(([name, value]) => [name, { true: true, false: false }[value] ?? value]);
    act("v1/faults", { port, type, ...Object.fromEntries(typed) }, `${type} is set on ${port}.`);
  }

  #showCertification({ heading, step, cases }) {
    const tab = tabs.at(-1);
    const done = cases.filter(({ verdict }) => ["passed", "failed", "skipped"].includes(verdict)).length;
    put(tab.lastElementChild, `${done}/${cases.length}`);
    put($("#run"), heading);
    put($("#step"), step);
    Object.assign($("#progress"), { max: cases.length || 1, value: done });
    this.lists.certification.show(cases);
    if (!this.#hasCertified) {
      this.#hasCertified = true;
      tab.hidden = false;
      this.#mark(tab);
    }
  }
}

function describeTrade({ trade: { match, time_ms, price, shares, buyer, seller, broken }, tick }) {
  const cells = [
    [millisecond(time_ms), "left dim"],
    [price, tick > 0 ? "bid" : tick < 0 ? "ask" : ""],
    [count(shares)],
    [buyer?.mpid, ownerTone(buyer)],
    [seller?.mpid, ownerTone(seller)],
  ];
  return { key: match, cells, className: broken ? "broken" : "" };
}

function describeEvent({ key, time_ms, type, kind, owner, symbol, side, shares, price, why }) {
  const [word, tone] = eventWord(type);
  const cells = [
    [millisecond(time_ms), "left dim"],
    [owner.is_background ? owner.mpid : owner.port, owner.is_background ? "left dim" : "left"],
    [symbol, "left"],
    [word, `left ${kind === "requests" ? "dim" : tone}`],
    [side, `left ${sideTone(side)}`],
    [count(shares)],
    [price],
    [withoutHeading(why), kind === "requests" ? "prose dim" : "prose"],
  ];
  return { key, cells };
}

function describePort({ port, protocol, mpid, peer, received, sent }) {
  const totals = [received, sent].map((total) => [total === undefined ? "" : count(total)]);
  const cells = [[port || "–", "left"], [protocol, "left"], [mpid, "left"], [peer || "not connected", peer ? "left bid" : "left"], ...totals];
  return { key: `${port} ${peer}`, cells, className: peer ? "" : "dim", inert: !port };
}

function describeMessage({ key, real_ms, number, name, fields }) {
  const content = fields.filter(([field, , tag]) => !ENVELOPE.includes(tag ?? field));
  const cells = [
    [millisecond(real_ms), "left dim"],
    number === null ? ["→ in", "left own"] : [`← ${number}`, "left dim"],
    [name, "left"],
    [content.map(([field, value, tag]) => `${field || tag}=${value}`).join(" "), "left dim"],
  ];
  return { key, cells };
}

function describeFault({ spec: { port, type, ...settings }, struck }) {
  const text = Object.entries(settings).map(([name, value]) => `${name}=${value}`).join(" ");
  return { key: `${port} ${type}`, cells: [[port, "left"], [type, "left warn"], [count(struck)], [text, "left dim"]] };
}

function describeReview({ id, time, status, decision, trade_count, basis }) {
  const tone = ["open", "appealed"].includes(status) ? "left warn" : "left";
  return { key: id, cells: [[id], [timeOf(time), "left dim"], [status, tone], [decision, "left"], [count(trade_count)], [basis, "prose"]] };
}

function describeCase({ name, title, mandatory, verdict, note }) {
  const cells = [[verdict, `left ${VERDICT_TONES[verdict] ?? "dim"}`], [mandatory ? title : `${title} (optional)`, "prose"], [note, "prose dim"]];
  return { key: name, cells, inert: true };
}
