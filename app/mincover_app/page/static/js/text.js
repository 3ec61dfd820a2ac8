// Numbers and sentences for people.

const UNKNOWN = "–";
// A cost of so many times its bound is not worth a percentage.
const USELESS_EXCESS = 1000;

function rounded(value, digits, roundingMode) {
  if (value == null) return UNKNOWN;
  const size = Math.abs(value);
  const notation = size >= 1e15 || (size > 0 && size < 1e-6) ? "scientific" : "standard";
  // Through 15 digits first, so that the last bits of 0.1 + 0.2 do not tip the rounding.
  const clean = Number(value.toPrecision(15));
  return formatter(Math.min(digits, 15), roundingMode, notation).format(clean).replace("E", "e");
}

const formatters = new Map();
function formatter(maximumSignificantDigits, roundingMode, notation) {
  const key = [maximumSignificantDigits, roundingMode, notation].join();
  if (!formatters.has(key)) {
    const options = { maximumSignificantDigits, roundingMode, notation };
    formatters.set(key, new Intl.NumberFormat("en", options));
  }
  return formatters.get(key);
}

const wholeDigits = (value) => Math.floor(Math.log10(Math.max(value, 1))) + 1;

export const numberText = (value) => rounded(value, 15, "halfEven");

/** Rounded down, so that what is shown is still a lower bound. */
export function boundText(bound, cost) {
  if (bound === cost) return numberText(bound);
  return rounded(bound, Math.max(6, wholeDigits(bound)), "floor");
}

/** Rounded up, so that what is shown is still an upper bound. */
export function upperBoundText(bound, best) {
  if (bound === best) return numberText(bound);
  return rounded(bound, Math.max(6, wholeDigits(bound)), "ceil");
}

export const withUnit = (text, unit) => (unit && text !== UNKNOWN ? `${text} ${unit}` : text);

/** Rounded up, so that it can still be given to another job. */
export const radiusText = (radius, unit) => withUnit(upperBoundText(radius), unit);

/** Rounded down, so that 100% is all. */
export const portionText = (part, whole) =>
  `${rounded(whole ? (100 * part) / whole : 100, 3, "floor")}%`;

/** Such as "950 of 1,000 (95%)". A job's first bounds may come before its total does. */
export function shareText(part, whole) {
  if (whole == null) return numberText(part);
  return `${numberText(part)} of ${numberText(whole)} (${portionText(part, whole)})`;
}

/** Rounded up, so that a small gap is never shown as none. */
function percentText(fraction) {
  if (fraction == null) return UNKNOWN;
  const percent = 100 * fraction;
  return `${rounded(percent, percent < 10 ? 2 : Math.max(3, wholeDigits(percent)), "ceil")}%`;
}

function gapBetween(lower, upper) {
  if (lower == null || upper == null) return null;
  return lower < upper ? (upper - lower) / upper : 0;
}

/** How far the covered value may be below the most possible, as its verdict says. */
export const shortfallText = (covered, upperBound) => percentText(gapBetween(covered, upperBound));

/** How far the cost may be above the best possible, as its verdict says. */
export function excessText(cost, lowerBound) {
  if (cost == null || lowerBound == null) return UNKNOWN;
  const excess = lowerBound >= cost ? 0 : (cost - lowerBound) / lowerBound;
  return excess > USELESS_EXCESS ? UNKNOWN : percentText(excess);
}

/** Without the digits that a difference or a quotient invents. */
export const roughText = (value, digits = 4) =>
  rounded(value, Math.max(digits, wholeDigits(Math.abs(value))), "halfEven");

/** The difference of two figures, to no more digits than they can be trusted for. */
export function difference(value, other) {
  const size = Math.max(Math.abs(value), Math.abs(other));
  const grain = 10 ** (Math.floor(Math.log10(size)) - 11);
  return size && Number((Math.round((value - other) / grain) * grain).toPrecision(13));
}

/** Without the digits that adding up invents. */
export const sumOf = (values) =>
  Number(values.reduce((sum, value) => sum + value, 0).toPrecision(12));

/** Such as "A, B and 5 more". */
export function namesText(names, most = 8) {
  const shown = names.slice(0, names.length > most + 1 ? most : undefined).map(String);
  if (shown.length < names.length) shown.push(`${numberText(names.length - most)} more`);
  return listText(shown);
}

export const listText = (parts) =>
  parts.length > 1 ? `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}` : parts.join();

export const secondsText = (seconds) =>
  seconds > 0 && seconds < 0.001 ? "under 1 ms" : exactSecondsText(seconds);

function exactSecondsText(seconds) {
  if (seconds < 1) return `${rounded(seconds, 2, "halfEven")} s`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  const minutes = Math.floor(Math.round(seconds) / 60);
  const [large, small] =
    minutes < 60
      ? [`${minutes} min`, `${Math.round(seconds) % 60} s`]
      : [`${Math.floor(minutes / 60)} h`, `${minutes % 60} min`];
  return small.startsWith("0") ? large : `${large} ${small}`;
}

export const roundSecondsText = (seconds) => exactSecondsText(seconds).replace(".0 ", " ");

export function ageText(timestamp) {
  const seconds = (Date.now() - Date.parse(timestamp)) / 1000;
  for (const [unit, length] of [
    ["d", 86_400],
    ["h", 3_600],
    ["min", 60],
  ]) {
    if (seconds >= length) return `${Math.floor(seconds / length)} ${unit} ago`;
  }
  return "just now";
}

export function bytesText(bytes) {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return `${rounded(bytes / 1000 ** power, 3, "halfEven")} ${["bytes", "kB", "MB", "GB"][power]}`;
}

export const counted = (count, noun) => `${numberText(count)} ${noun}${count === 1 ? "" : "s"}`;

/** "set_column" as "Set column". */
export const titled = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export const valueText = (value) => (typeof value === "string" ? value : JSON.stringify(value));

export function choiceText(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return valueText(value);
}

export function coverageVerdict(covered, total, upperBound, start) {
  start ??= `Covers ${shareText(covered, total)}`;
  if (upperBound == null) return `${start}, with no upper bound`;
  if (upperBound <= covered) return `${start}, proved the most possible`;
  return `${start}, at most ${shortfallText(covered, upperBound)} below the most possible`;
}

export function verdict(cost, lowerBound, start = `Cost ${numberText(cost)}`) {
  if (lowerBound != null && lowerBound >= cost) return `${start}, proved the best possible`;
  const excess = excessText(cost, lowerBound);
  if (excess === UNKNOWN) return `${start}, with no useful lower bound`;
  return `${start}, at most ${excess} above the best possible`;
}
