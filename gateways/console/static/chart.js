// The price chart: the NBBO and bands as steps, trades as dots, and time not trading as shade.

import { $ } from "./dom.js";
import { second } from "./format.js";

const [TIME, LOWER, UPPER, BID, ASK, LAST, HALTED] = [0, 1, 2, 3, 4, 5, 6];
const COLUMNS = 7;
const UNITS = 10000; // To the dollar.
const KEPT = 4000;
const MARGIN = { left: 8, right: 62, top: 18, bottom: 22 };

const canvas = $("canvas");
const pen = canvas.getContext("2d");
const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(`--${name}`);

/** One symbol's past. Each answer brings only what is new. */
export class Past {
  samples = [];
  trades = [];

  add({ samples, trades, first_match, broken }) {
    if (samples.length) this.samples = this.samples.filter((row) => row[TIME] < samples[TIME]);
    for (let i = 0; i < samples.length; i += COLUMNS) {
      this.samples.push(samples.slice(i, i + COLUMNS).map((value, column) => (column && column < HALTED ? value / UNITS : value)));
    }
    this.samples = this.samples.slice(-KEPT);
    const held = this.trades.filter(({ match }) => first_match && match >= first_match && match < (trades[0]?.match ?? Infinity));
    this.trades = [...held, ...trades].slice(-KEPT);
    const brokenMatches = new Set(broken);
    for (const trade of this.trades) trade.broken ||= brokenMatches.has(trade.match);
    this.afterMatch = this.trades.at(-1)?.match ?? 0;
  }

  get lastMs() {
    return this.samples.at(-1)?.[TIME] ?? 0;
  }
}

let shown;
export function showChart(past, nowMs) {
  shown = { past, nowMs };
  draw();
}

function draw() {
  if (!shown) return;
  const { width, height } = canvas.getBoundingClientRect();
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `11px ${style.getPropertyValue("--mono")}`;
  pen.textBaseline = "middle";

  const { past, nowMs } = shown;
  const spanMs = 1000 * $("#span").value;
  const startMs = nowMs - spanMs;
  const samples = past.samples.filter((_, i) => (past.samples[i + 1]?.[TIME] ?? Infinity) > startMs);
  const trades = past.trades.filter((trade) => trade.time_ms >= startMs);
  const columns = $("#fit-bands").checked ? [BID, ASK, LOWER, UPPER] : [BID, ASK];
  let prices = [...samples.flatMap((row) => columns.map((i) => row[i])), ...trades.map((trade) => +trade.price)].filter(Boolean);
  if (!prices.length) prices = samples.flatMap((row) => [row[LOWER], row[UPPER], row[LAST]]).filter(Boolean);
  if (!prices.length) return label("No quotes or trades to draw yet.", width / 2, height / 2, "dim", "center");

  const [least, most] = [Math.min(...prices), Math.max(...prices)];
  const room = Math.max(0.12 * (most - least), most / 2000, 0.0002);
  const area = { left: MARGIN.left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
  const frame = {
    ...area, startMs, spanMs, low: least - room, high: most + room,
    x: (ms) => area.left + (Math.max(ms - startMs, 0) / spanMs) * (area.right - area.left - 10),
    y: (price) => area.bottom - ((price - frame.low) / (frame.high - frame.low)) * (area.bottom - area.top),
  };
  drawAxes(frame);
  pen.save();
  pen.beginPath();
  pen.rect(area.left, area.top, area.right - area.left, area.bottom - area.top);
  pen.clip();
  drawMarket(frame, samples);
  for (const trade of trades) drawTrade(frame, trade);
  pen.restore();
  if (samples.length) drawLatest(frame, samples.at(-1));
}

function drawAxes({ left, right, top, bottom, low, high, startMs, spanMs, x, y }) {
  const rough = Math.max((high - low) / Math.max((bottom - top) / 45, 2), high < 1 ? 0.0001 : 0.01);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough * 0.999);
  for (let price = Math.ceil(Math.max(low, 0) / step) * step; price < high; price += step) {
    pen.fillStyle = colour("raised");
    pen.fillRect(left, Math.round(y(price)), right - left, 1);
    label(money(price), right + 6, y(price), "dim");
  }
  const stepMs = spanMs / (spanMs > 60000 ? 5 : 4);
  for (let ms = Math.ceil(startMs / stepMs) * stepMs; ms <= startMs + spanMs; ms += stepMs) {
    pen.fillStyle = colour("raised");
    pen.fillRect(Math.round(x(ms)), top, 1, bottom - top);
    if (x(ms) > left + 24) label(second(ms), x(ms), bottom + 11, "dim", "center");
  }
}

function drawMarket({ right, top, bottom, x, y }, samples) {
  const spans = samples.map((row, i) => [row, x(row[TIME]), samples[i + 1] ? x(samples[i + 1][TIME]) : right]);
  const shade = (fill, rectangleOf) => {
    pen.beginPath();
    for (const [row, from, to] of spans) {
      const [y1, y2] = rectangleOf(row) || [0, 0];
      pen.rect(from, y1, to - from, y2 - y1);
    }
    pen.fillStyle = fill;
    pen.fill();
  };
  shade("#f2c0631c", (row) => row[HALTED] && [top, bottom]);
  shade("#8d9aad1f", (row) => row[BID] && row[ASK] && [y(row[ASK]), y(row[BID])]);
  for (const [column, tone] of [[LOWER, "warn"], [UPPER, "warn"], [BID, "bid"], [ASK, "ask"]]) {
    pen.beginPath();
    spans.forEach(([row, from, to], i) => {
      if (!row[column]) return;
      pen[samples[i - 1]?.[column] ? "lineTo" : "moveTo"](from, y(row[column]));
      pen.lineTo(to, y(row[column]));
    });
    pen.setLineDash(tone === "warn" ? [5, 4] : []);
    pen.strokeStyle = colour(tone);
    pen.lineWidth = 1.3;
    pen.stroke();
  }
  pen.setLineDash([]);
}

function drawTrade({ x, y }, { time_ms, price, shares, buyer, seller, broken }) {
  const [cx, cy] = [x(time_ms), y(+price)];
  if (broken) return label("×", cx, cy, "ask", "center");
  const pointing = [[buyer, -1], [seller, 1]].filter(([owner]) => owner && !owner.is_background);
  pen.beginPath();
  for (const [, way] of pointing) {
    pen.moveTo(cx, cy);
    pen.lineTo(cx - 5, cy - 9 * way);
    pen.lineTo(cx + 5, cy - 9 * way);
  }
  if (!pointing.length) pen.arc(cx, cy, Math.min(1.2 + Math.sqrt(shares) / 12, 6), 0, 2 * Math.PI);
  pen.fillStyle = pointing.length ? colour("own") : "#dde4eeb0";
  pen.fill();
}

/** Tags on the axis. A band that is out of sight is named at the edge. */
function drawLatest({ right, top, bottom, low, high, y }, row) {
  const tag = (price, tone, at) => {
    pen.fillStyle = colour(tone);
    pen.fillRect(right + 2, at - 7, MARGIN.right - 6, 14);
    label(money(price), right + 6, at + 1, "page");
  };
  for (const band of [row[LOWER], row[UPPER]].filter(Boolean)) {
    if (band > high) label(`▲ band ${money(band)}`, right - 4, top - 8, "warn", "right");
    else if (band < low) label(`▼ band ${money(band)}`, right - 4, bottom - 8, "warn", "right");
    else tag(band, "warn", y(band));
  }
  const overlap = row[BID] && row[ASK] ? Math.max(14 - Math.abs(y(row[BID]) - y(row[ASK])), 0) / 2 : 0;
  const apart = row[BID] > row[ASK] ? -overlap : overlap;
  if (row[BID]) tag(row[BID], "bid", y(row[BID]) + apart);
  if (row[ASK]) tag(row[ASK], "ask", y(row[ASK]) - apart);
}

function label(text, x, y, tone, align = "left") {
  pen.fillStyle = colour(tone);
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

const money = (price) => price.toFixed(price < 1 ? 4 : 2);

new ResizeObserver(draw).observe(canvas);
$("#span").onchange = $("#fit-bands").onchange = draw;
