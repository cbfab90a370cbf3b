// The rows that columns.py packed, and the ways to find some. Nothing here computes a figure.

const DATA = JSON.parse(document.getElementById("data").textContent);
const ALL = "all";
const UNKNOWN = "unknown";
const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float64: Float64Array };

function unpacked(column) {
  const text = atob(column.bytes);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new ARRAYS[column.type](bytes.buffer);
}

const codesOf = (column, length = DATA.rowCount) => (column ? unpacked(column) : new Uint8Array(length));
const figuresOf = (column, length = DATA.rowCount) => (column ? unpacked(column) : new Float64Array(length).fill(NaN));

/** By name. A Map, since a stratum may have any name. */
const DIMENSIONS = new Map(
  DATA.dimensions.map((each) => [
    each.name,
    { ...each, codes: codesOf(each.codes), places: new Map(each.labels.map((label, place) => [label, place])) },
  ]),
);
const FIGURES = { estimate: figuresOf(DATA.estimate), lower: figuresOf(DATA.lower), upper: figuresOf(DATA.upper) };
const REMARK_CODES = codesOf(DATA.remarks.codes);
const STATED_VALUES = (({ count, rows, values }) => {
  const figures = figuresOf(values, count);
  return new Map(Array.from(codesOf(rows, count), (row, at) => [row, figures[at]]));
})(DATA.stated);

const labelsOf = (name) => DIMENSIONS.get(name)?.labels ?? [];
const partsOf = (name) => labelsOf(name).filter((label) => label !== ALL);
const labelAt = (name, row) => labelsOf(name)[DIMENSIONS.get(name).codes[row]];
const labelsAt = (row, names = [...DIMENSIONS.keys()]) =>
  Object.fromEntries(names.map((name) => [name, labelAt(name, row)]));

function defaultOf(name) {
  const wanted = Object.hasOwn(DATA.defaults, name) ? DATA.defaults[name] : ALL;
  return labelsOf(name).includes(wanted) ? wanted : labelsOf(name)[0];
}

/** The rows that have, in each dimension named, the label or one of the labels given. */
function rowsWith(wanted) {
  let rows = null;
  for (const [name, labels] of Object.entries(wanted)) {
    const { codes, places } = DIMENSIONS.get(name);
    const isWanted = new Uint8Array(places.size);
    for (const label of [labels].flat()) if (places.has(label)) isWanted[places.get(label)] = 1;
    if (!isWanted.includes(0)) continue;
    const found = [];
    if (rows) for (const row of rows) isWanted[codes[row]] && found.push(row);
    else for (let row = 0; row < codes.length; row++) isWanted[codes[row]] && found.push(row);
    rows = found;
  }
  return rows ?? Array.from({ length: DATA.rowCount }, (_, row) => row);
}

/** A dimension's labels among some rows, in their order. */
function labelsAmong(name, rows) {
  const { codes, labels } = DIMENSIONS.get(name);
  const occurs = new Uint8Array(labels.length);
  for (const row of rows) occurs[codes[row]] = 1;
  return labels.filter((_, place) => occurs[place]);
}

const without = (labels, ...names) =>
  Object.fromEntries(Object.entries(labels).filter(([name]) => !names.includes(name)));

const keyOf = (labels, names) => JSON.stringify(names.map((name) => labels[name]));

const remarksAt = (row) => DATA.remarks.combinations[REMARK_CODES[row]];

function cellAt(row) {
  const remarks = remarksAt(row);
  const estimate = FIGURES.estimate[row];
  return {
    ...remarks,
    labels: labelsAt(row),
    hasRow: true,
    hasNumber: !Number.isNaN(estimate),
    estimate,
    lower: FIGURES.lower[row],
    upper: FIGURES.upper[row],
    value: remarks.is_mean ? STATED_VALUES.get(row) : estimate,
  };
}

/**
 * A function from labels of the dimensions `across` to the cell that has them and the `fixed` ones.
 * Where there is no such row, the cell has no number, and says whether that is for want of any burden.
 */
function cellFinder(fixed, across) {
  const byKey = (rows, names) => new Map(rows.map((row) => [keyOf(labelsAt(row, names), names), row]));
  const rows = byKey(rowsWith(fixed), across);
  const others = across.filter((name) => name !== "cause");
  let withCauses;

  // A cause has no row where it has no burden. That can be told only where this breakdown has causes at all.
  function hasNoBurden(labels) {
    if ((labels.cause ?? ALL) === ALL || DATA.hideBelow || !["deaths", "yll"].includes(labels.measure)) return false;
    withCauses ??= byKey(rowsWith({ ...fixed, cause: partsOf("cause") }), others);
    return withCauses.has(keyOf(labels, others));
  }

  return (own) => {
    const labels = { ...fixed, ...own };
    const key = keyOf(labels, across);
    if (rows.has(key)) return { ...cellAt(rows.get(key)), key };
    return { labels, key, hasRow: false, hasNumber: false, hasNoBurden: hasNoBurden(labels) };
  };
}

/** How unwelcome it is to have a choice changed. That of any other dimension is 10. */
const COST_OF_CHANGE = new Map([
  ["study", 1000],
  ["scenario", 300],
  ["measure", 100],
  ["period", 30],
  ["metric", 15],
]);

/** The choices nearest to `fixed` among the rows that have the `needed` labels; null if there are no such rows. */
function nearest(fixed, needed) {
  const rows = rowsWith(needed);
  const costs = new Float64Array(rows.length);
  for (const [name, chosen] of Object.entries(fixed)) {
    const { codes, labels } = DIMENSIONS.get(name);
    const [cost, usual] = [COST_OF_CHANGE.get(name) ?? 10, defaultOf(name)];
    // A rate gives way to another rate before it does to a count.
    const isLike = (label) => (name === "metric" && chosen !== "number" ? label === "rate" : label === usual);
    const costOf = labels.map((label) => (label === chosen ? 0 : isLike(label) ? cost : cost + 1));
    for (let at = 0; at < rows.length; at++) costs[at] += costOf[codes[rows[at]]];
  }
  const best = costs.reduce((least, cost, at) => (cost < costs[least] ? at : least), 0);
  return rows.length ? labelsAt(rows[best], Object.keys(fixed)) : null;
}
