// What several views build their contents from: lists of labels, ranks and notes.

const NONE = "none";
const MOST_SERIES = 7; // the eighth colour, yellow, is too faint on white
const MOST_BARS = 60;
const DAY = 86400000;

const STRATA = [...DIMENSIONS.values()].filter((each) => each.isStratum).map((each) => each.name);
const CAUSES = new Map(DATA.causes.map((each) => [each.name, each]));
const parentOf = (cause) => CAUSES.get(cause)?.parent ?? ALL;
const levelOf = (cause) => (cause === ALL ? 0 : 1 + levelOf(parentOf(cause)));
const isWithin = (cause, other) => cause === other || (cause !== ALL && isWithin(parentOf(cause), other));
const indented = (cause) => "\u00a0\u00a0\u00a0".repeat(Math.max(levelOf(cause) - 1, 0)) + wordsOf("cause", cause);

const hasParts = (name) => partsOf(name).some((label) => label !== UNKNOWN);
const totalLast = (labels) => [...labels.filter((label) => label !== ALL), ...labels.filter((label) => label === ALL)];
const asOptions = (name, labels = labelsOf(name)) => labels.map((label) => [label, wordsOf(name, label)]);
const dimensionsWith = (least, most, names) =>
  names
    .filter((name) => partsOf(name).length >= least && partsOf(name).length <= most)
    .map((name) => [name, titleOf(name)]);
const TOP = () => [
  ["20", say("First 20")],
  ["10", say("First 10")],
  ["60", say("First 60")],
];

/** What this study and scenario have of a dimension. A label that has no row among the choices is told as such. */
function labelsInModel(name, { fixed, needed }) {
  const { study, scenario } = { ...fixed, ...needed };
  return labelsAmong(name, rowsWith({ study, scenario }));
}

/** For a chart: a category for each of `labels`, and a series for each of `seriesLabels`. */
function crossed(context, name, labels, seriesName, seriesLabels) {
  const series = (seriesName ? seriesLabels : [null]).map((own) => ({
    name: seriesName ? wordsOf(seriesName, own) : "",
    cells: labels.map((label) => context.cell({ [name]: label, ...(seriesName && { [seriesName]: own }) })),
  }));
  return { categories: labels.map((label) => wordsOf(name, label)), series, axis: titleOf(name) };
}

const inReadingOrder = ({ categories, series }) => categories.flatMap((_, at) => series.map(({ cells }) => cells[at]));

/** Largest first. Equal figures share the better rank. Those that do not compete come last, without one. */
function ranked(cells, competes) {
  const rivals = cells.filter((cell) => cell.hasNumber && competes(cell)).sort((a, b) => b.estimate - a.estimate);
  rivals.forEach((cell, at) => {
    const isTie = at > 0 && rivals[at - 1].estimate - cell.estimate <= 1e-12 * Math.abs(cell.estimate);
    cell.rank = isTie ? rivals[at - 1].rank : at + 1;
  });
  return [...rivals, ...cells.filter((cell) => !cell.rank)];
}

function rankNotes(cells, drawn) {
  return [
    drawn < cells.length && say("The chart has the first {} of {}.", shown(drawn), shown(cells.length)),
    cells.some((cell) => cell.hidden) && say("Ranks are among the figures that are shown. Hidden ones may be larger."),
    cells.some(hasInterval) && say("Ranks follow the estimates, and ignore their intervals."),
  ];
}

function rankChart(name, cells) {
  const categories = cells.map((cell) => (cell.rank ? `${cell.rank}. ` : "") + wordsOf(name, cell.labels[name]));
  return { draw: bars, isHorizontal: true, categories, series: [{ name: "", cells }] };
}

const daysOf = (cell) => (Date.parse(cell.end) - Date.parse(cell.start)) / DAY + 1;

/** Months and quarters do not differ by this much. */
function differInLength(cells) {
  const days = cells.filter((cell) => cell.hasRow && !cell.partial).map(daysOf);
  return days.some((each) => each > 1.15 * Math.min(...days));
}

const overlap = (cells) =>
  cells.filter((cell) => cell.hasRow).some((cell, at, rows) => at > 0 && cell.start <= rows[at - 1].end);

function periodNotes({ series }, metric) {
  const growsWithTime = metric === "number" || metric === "rate";
  return [
    series.some(({ cells }) => overlap(cells)) && say("Some periods overlap, so they do not add up."),
    growsWithTime &&
      differInLength(series.flatMap(({ cells }) => cells)) &&
      say("The periods differ in length, and a longer one has more time for burden."),
  ];
}

const METRIC_NOTES = {
  number: "Counts follow the size of each population.",
  rate: "Crude rates also follow the ages of each population.",
  annual_rate: "Crude rates also follow the ages of each population.",
};
const metricNote = ({ metric, age }) =>
  (metric === "number" || (METRIC_NOTES[metric] && age === ALL)) && say(METRIC_NOTES[metric]);
const byDimension = (name) =>
  say(
    "by {}",
    titleOf(name).replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase()),
  );
