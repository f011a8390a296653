// How numbers, times and the venue's words are shown.

const NEW_YORK = { timeZone: "America/New_York", hourCycle: "h23", hour: "2-digit", minute: "2-digit", second: "2-digit" };
const toSecond = new Intl.DateTimeFormat("en-US", NEW_YORK);
const toMillisecond = new Intl.DateTimeFormat("en-US", { ...NEW_YORK, fractionalSecondDigits: 3 });
const toDate = new Intl.DateTimeFormat("en-US", { timeZone: NEW_YORK.timeZone, year: "numeric", month: "2-digit", day: "2-digit" });
const grouped = new Intl.NumberFormat("en-US");

export const count = (number) => grouped.format(number);
export const second = (ms) => toSecond.format(ms);
export const millisecond = (ms) => toMillisecond.format(ms);
export const date = (ms) => toDate.format(ms).replace(/(..)\/(..)\/(.*)/, "$3-$1-$2");

/** The instant at which New York's clocks read `local`, such as 2016-12-12T16:00:00. */
export function inNewYork(local) {
  const asIfUtc = Date.parse(`${local}Z`);
  const corrected = (guess) => guess + asIfUtc - Date.parse(`${date(guess)}T${second(guess)}Z`);
  return corrected(corrected(asIfUtc)); // Twice, in case the clocks change in between.
}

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

/** It ends with its rule, which a list puts first. */
export function ruleFirst(why, rule) {
  const [, sentence, source] = withoutHeading(why).match(/^(.*\.) ((?:Rule |Regulation |Equity |Fault ).*)\.$/s) ?? [];
  return source ? `${source}: ${sentence}` : `${rule}: ${withoutHeading(why)}`;
}

export const senderTone = ({ is_background }) => (is_background ? "left dim" : "left own");

// A message is easier to read without what every one of them has.
const ENVELOPE = [8, 9, 10, 35, 49, 52, 56, "timestamp", "locate", "tracking"];

export function fieldsInBrief(fields) {
  const content = fields.filter(([field, , tag]) => !ENVELOPE.includes(tag ?? field));
  return content.map(([field, value, tag]) => `${field || tag}=${value}`).join(" ");
}

/** The last sale against the prior close, with its tone. */
export function change({ last_sale, prior_close }) {
  if (!last_sale || !prior_close) return ["", ""];
  const percent = 100 * (last_sale / prior_close - 1);
  return [`${percent < 0 ? "−" : "+"}${Math.abs(percent).toFixed(2)}%`, percent < 0 ? "ask" : "bid"];
}
