// Numbers as people type them. A browser's own number field drops what it does not expect, so
// that 12,5 becomes 125.

const WRITES_DECIMAL_COMMAS = (1.5).toLocaleString(navigator.language).includes(",");
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^([+-]?[1-9]\d{0,2}([ ,.'’_])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;
const EITHER_WAY = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;

/**
 * The number that a text means, under the rules of a JSON schema. An integer that is too long for
 * JavaScript stays text. Throws a RangeError that says what is wrong, and never guesses.
 */
export function parseNumber(text, schema = {}) {
  const isWhole = schema.type === "integer";
  const plain = plainSpelling(text.normalize("NFKC").trim().replace("−", "-"), isWhole);
  const value = PLAIN.test(plain) ? Number(plain) : NaN;
  if (!Number.isFinite(value)) throw new RangeError(`“${text.trim()}” is not a number.`);
  if (isWhole && !Number.isInteger(value)) throw new RangeError("It must be a whole number.");
  checkRange(value, schema);
  if (!isWhole || Number.isSafeInteger(value)) return value;
  return String(BigInt(/^\d+$/.test(plain) ? plain : value));
}

function plainSpelling(text, isWhole) {
  const mark = text.match(EITHER_WAY)?.[1];
  const isPlainPoint = mark === "." && !WRITES_DECIMAL_COMMAS;
  if (isPlainPoint && !isWhole) return text;
  if (mark && (isPlainPoint || !isWhole)) {
    const fraction = text.endsWith("0") ? text.replace(/[.,]?0+$/, "") : `${text}0`;
    const readings = `${text.replace(mark, "")} or ${fraction}`;
    throw new RangeError(`“${text}” can be read in two ways. Write ${readings}.`);
  }
  const [, whole, separator, fraction] = text.match(GROUPED) ?? [];
  if (!whole) return text.replace(",", ".");
  return whole.replaceAll(separator, "") + (fraction ? `.${fraction}` : "");
}

function checkRange(value, { minimum, maximum, exclusiveMinimum, exclusiveMaximum }) {
  const broken =
    (value < minimum && `${minimum} or more`) ||
    (value > maximum && `${maximum} or less`) ||
    (value <= exclusiveMinimum && `more than ${exclusiveMinimum}`) ||
    (value >= exclusiveMaximum && `less than ${exclusiveMaximum}`);
  if (broken) throw new RangeError(`It must be ${broken}.`);
}
