// How numbers, times and the venue's words are shown.

const NEW_YORK = { timeZone: "America/New_York", hourCycle: "h23", hour: "2-digit", minute: "2-digit", second: "2-digit" };
const toSecond = new Intl.DateTimeFormat("en-US", NEW_YORK);
const toMillisecond = new Intl.DateTimeFormat("en-US", { ...NEW_YORK, fractionalSecondDigits: 3 });
const grouped = new Intl.NumberFormat("en-US");

export const count = (number) => grouped.format(number);
export const second = (ms) => toSecond.format(ms);
export const millisecond = (ms) => toMillisecond.format(ms);
/** The API's times are New York's already. */
export const timeOf = (iso) => iso.slice(11, 23);
export const between = (low, high, sign = "×") => `${low ?? "–"} ${sign} ${high ?? "–"}`;
export const sideTone = (side) => (side === "buy" ? "bid" : "ask");

const EVENTS = {
  executed: ["filled", "own"],
  routed: ["routed", "own"],
  canceled: ["cancelled", "warn"],
  rejected: ["rejected", "ask"],
  "replace-refused": ["refused", "ask"],
  ignored: ["ignored", "ask"],
  broken: ["broken", "ask"],
  repriced: ["repriced", "unseen"],
  parked: ["parked", "unseen"],
};

/** An order event's name and tone. */
export const eventWord = (type) => EVENTS[type] ?? [type, "dim"];

/** An explanation begins with the event's name, which the page shows apart. */
export const withoutHeading = (why) => why.slice(why.indexOf(": ") + 2);

/** The last sale against the prior close, with its tone. */
export function change({ last_sale, prior_close }) {
  if (!last_sale || !prior_close) return ["", ""];
  const percent = 100 * (last_sale / prior_close - 1);
  return [`${percent < 0 ? "−" : "+"}${Math.abs(percent).toFixed(2)}%`, percent < 0 ? "ask" : "bid"];
}
