// Numbers as text, and elements that hold only text.

const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
const PREFIXED_UNITS = new Set(["Hz", "m", "s", "V", "A", "F", "H", "Ω"]);
const END_NAMES = ["near end", "far end"];

function numberText(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-4 && size < 1e7);
  const text = plain ? rounded.toLocaleString("en", {maximumSignificantDigits: digits})
                     : rounded.toExponential().replace("+", "");
  return text.replace(/^-0$/, "0").replaceAll("-", "−");
}

// The SI prefix that suits a value: { symbol: "M", factor: 1e6 }.
function prefixFor(value, unit) {
  const power = Math.floor(Math.log10(Math.abs(value)) / 3 + 1e-9);
  const symbol = PREFIXES[power + PREFIXES.indexOf("")];
  if (!PREFIXED_UNITS.has(unit) || symbol === undefined) return {symbol: "", factor: 1};
  return {symbol, factor: 1000 ** power};
}

function quantityText(value, unit, digits = 4) {
  const {symbol, factor} = prefixFor(Number(value.toPrecision(digits)), unit);
  return `${numberText(value / factor, digits)} ${symbol}${unit}`.trim();
}

// Strings among the children become text, never markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A range input over `values`, which shows the chosen one and reports it to `onPick`.
function slider(name, values, unit, onPick) {
  const input = element("input", {type: "range", min: 0, max: values.length - 1, step: 1});
  const output = element("output");
  input.addEventListener("input", () => onPick(values[input.valueAsNumber]));
  return {
    label: element("label", {className: "slider"}, name, input, output),
    show(index) {
      input.value = index;
      output.value = quantityText(values[index], unit);
      input.setAttribute("aria-valuetext", output.value);
    },
  };
}

function nearestIndex(values, wanted) {
  const distance = (index) => Math.abs(values[index] - wanted);
  return values.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0);
}

// The least and the greatest; both infinite if there are no values.
function extent(values) {
  return values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
}
