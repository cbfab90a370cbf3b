// The views. Each says which dimensions it spreads out, and which cells it shows.
//
//   isOffered()        whether the results have anything for it
//   options            its own choices: names of OPTIONS, each with a function that lists [value, words]
//   spread(options)    by dimension that is spread out, the labels of which one must have a row
//   only               labels that it cannot do without, by a dimension that is still chosen
//   content(context)   { heading, columns, cells, notes, chart }: `columns` and `cells` are the table's

const OPTIONS = {
  first: "Scenario",
  second: "Against",
  lines: "Compare",
  by: "By",
  group: "Group",
  level: "Level",
  within: "Within",
  top: "Bars",
};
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
const TOP = () => [["20", say("First 20")], ["10", say("First 10")], ["60", say("First 60")]];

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
  const hidden = cells.filter((cell) => cell.hidden).length;
  return [
    drawn < cells.length && say("The chart has the first {} of {}.", shown(drawn), shown(cells.length)),
    hidden > 0 && say("Ranks are among the figures that are shown. Hidden, and perhaps larger: {}.", shown(hidden)),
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

const overTime = {
  title: () => say("Over time"),
  isOffered: () => labelsOf("period").length > 1,
  options: {
    lines: () => [
      ...dimensionsWith(2, MOST_SERIES, ["study"]),
      [NONE, say("Nothing")],
      ...dimensionsWith(2, MOST_SERIES, ["sex", "age", "region", ...STRATA, "state"]),
    ],
  },
  spread: ({ lines }) => ({ period: labelsOf("period"), ...(lines !== NONE && { [lines]: partsOf(lines) }) }),
  content(context) {
    const split = context.options.lines === NONE ? null : context.options.lines;
    const parts = split && labelsAmong(split, context.rows);
    const chart = crossed(context, "period", labelsInModel("period", context), split, parts);
    const cells = inReadingOrder(chart);
    // A line says that one period follows another, and that they are alike.
    const isSeries = chart.categories.length > 6 && !differInLength(cells) && !chart.series.some((s) => overlap(s.cells));
    return {
      heading: say("over time"),
      columns: split ? ["period", split] : ["period"],
      cells,
      notes: periodNotes(chart, context.fixed.metric),
      chart: { ...chart, draw: isSeries ? lines : bars, legend: split && titleOf(split) },
    };
  },
};

const byAgeAndSex = {
  title: () => say(hasParts("age") ? (hasParts("sex") ? "Age and sex" : "Age") : "Sex"),
  isOffered: () => hasParts("age") || hasParts("sex"),
  spread: () =>
    hasParts("age") ? { age: partsOf("age"), sex: labelsOf("sex") } : { age: labelsOf("age"), sex: partsOf("sex") },
  content(context) {
    const [ages, sexes] = [totalLast(labelsInModel("age", context)), totalLast(labelsInModel("sex", context))];
    const withRows = labelsAmong("sex", context.rows);
    const isBySex = withRows.some((sex) => sex !== ALL && sex !== UNKNOWN);
    const drawnSexes = isBySex ? withRows.filter((sex) => sex !== ALL) : [ALL];
    const chart = crossed(context, "age", hasParts("age") ? ages.filter((age) => age !== ALL) : [ALL], "sex", drawnSexes);
    return {
      heading: say(hasParts("age") ? (isBySex ? "by age and sex" : "by age") : "by sex"),
      columns: ["age", "sex"],
      cells: inReadingOrder(crossed(context, "age", ages, "sex", isBySex ? sexes : [ALL])),
      chart: { ...chart, draw: bars, showsAxisTitle: true },
    };
  },
};

const byState = {
  title: () => say(labelsOf("measure").includes("yll") ? "YLL and YLD" : "Health states"),
  isOffered: () => labelsOf("measure").includes("yld") && hasParts("state"),
  spread: () => ({ measure: ["yld"], state: partsOf("state") }),
  content(context) {
    const states = labelsInModel("state", context).filter((state) => state !== ALL && state !== "death");
    const total = (measure) => (labelsOf("measure").includes(measure) ? [context.cell({ measure, state: ALL })] : []);
    const [yll, yld] = [total("yll"), states.map((state) => context.cell({ measure: "yld", state }))];
    const series = [
      { name: wordsOf("measure", "yll"), cells: [...yll, ...yld.map(() => null)] },
      { name: wordsOf("measure", "yld"), cells: [...yll.map(() => null), ...yld] },
    ].slice(yll.length ? 0 : 1);
    const categories = [...yll.map(() => say("Death")), ...states.map((state) => wordsOf("state", state))];
    return {
      heading: say(yll.length ? "lost to death (YLL) and to each health state (YLD)" : "lost to each health state (YLD)"),
      columns: ["measure", "state"],
      cells: [...yll, ...yld, ...total("yld"), ...total("daly")],
      chart: { draw: bars, isHorizontal: true, sharesSlots: true, categories, series },
    };
  },
};

function causesAt(level) {
  const parents = new Set(partsOf("cause").map(parentOf));
  // A cause with none below it also stands for itself at the deeper levels, so that each level covers all causes.
  const isAtLevel = (cause) => levelOf(cause) === Number(level) || (levelOf(cause) < level && !parents.has(cause));
  return partsOf("cause").filter((cause) => (level === "ranked" ? CAUSES.get(cause)?.ranked : isAtLevel(cause)));
}

const rankedCauses = {
  title: () => say("Ranked causes"),
  isOffered: () => hasParts("cause"),
  options: {
    level: () => [
      ...(causesAt("ranked").length ? [["ranked", say("Ranked causes")]] : []),
      ...[...new Set(partsOf("cause").map(levelOf))].sort().map((level) => [String(level), `${say("Level")} ${level}`]),
    ],
    top: TOP,
  },
  spread: ({ level }) => ({ cause: causesAt(level) }),
  content(context) {
    const { level, top } = context.options;
    const withRows = labelsAmong("cause", context.rows).map((cause) => context.cell({ cause }));
    const competes = (cell) => level === "ranked" && cell.estimate > 0;
    const bySize = withRows.sort((a, b) => b.hasNumber - a.hasNumber || b.estimate - a.estimate || 0);
    const cells = ranked(bySize, competes);
    const drawn = cells.slice(0, Number(top));
    return {
      heading: level === "ranked" ? say("by cause, ranked") : say("by cause at level {}", level),
      columns: ["cause"],
      cells: [...cells, context.cell({ cause: ALL })],
      notes: [
        ...rankNotes(cells, drawn.length).slice(0, level === "ranked" ? undefined : 1),
        level === "ranked" && say("Only the causes that the list marks for ranking compete, so some burden is in none."),
      ],
      chart: rankChart("cause", drawn),
    };
  },
};

const causeTree = {
  title: () => say("Treemap"),
  isOffered: () => hasParts("cause"),
  options: {
    within() {
      const parents = new Set(partsOf("cause").map(parentOf));
      return labelsOf("cause").flatMap((cause) => (parents.has(cause) ? [[cause, indented(cause)]] : []));
    },
  },
  only: { metric: ["number"] }, // areas add up, and rates must not
  spread: ({ within }) => ({ cause: partsOf("cause").filter((cause) => cause !== within && isWithin(cause, within)) }),
  content(context) {
    const cells = [context.options.within, ...labelsAmong("cause", context.rows)].map((cause) => context.cell({ cause }));
    return {
      heading: say("by cause"),
      columns: ["cause"],
      isTree: true,
      cells,
      notes: [
        say("A box's area is its burden. Each cause includes those inside it."),
        cells.some((cell) => cell.hidden) && say("Hidden causes have no box, so a group may look smaller than it is."),
        cells.some((cell) => cell.estimate < 0) && say("Negative figures have no box, so a group may look too large."),
      ],
      chart: { draw: treemap, cells },
    };
  },
};

function regionCells(context) {
  const regions = labelsInModel("region", context).filter((region) => region !== ALL);
  return ranked(regions.map((region) => context.cell({ region })), (cell) => cell.labels.region !== UNKNOWN);
}

const METRIC_NOTES = {
  number: "Counts follow the size of each population.",
  rate: "Crude rates also follow the ages of each population.",
  annual_rate: "Crude rates also follow the ages of each population.",
};
const metricNote = ({ metric, age }) =>
  (metric === "number" || (METRIC_NOTES[metric] && age === ALL)) && say(METRIC_NOTES[metric]);
const byDimension = (name) => say("by {}", titleOf(name).replace(/^\p{Lu}(?=\p{Ll})/u, (first) => first.toLowerCase()));

const rankedRegions = {
  title: () => titleOf("region"),
  isOffered: () => hasParts("region"),
  options: { top: () => TOP().slice(0, partsOf("region").length > 20 ? undefined : 1) },
  spread: () => ({ region: partsOf("region") }),
  content(context) {
    const [cells, total] = [regionCells(context), context.cell({ region: ALL })];
    const drawn = cells.slice(0, Number(context.options.top));
    const reference = context.fixed.metric !== "number" && total.hasNumber ? total : null;
    return {
      heading: `${byDimension("region")}, ${say("ranked")}`,
      columns: ["region"],
      cells: [...cells, total],
      notes: [...rankNotes(cells, drawn.length), metricNote(context.fixed)],
      chart: { ...rankChart("region", drawn), reference },
    };
  },
};

const regionMap = {
  title: () => say("Map"),
  isOffered: () => DATA.map !== null && hasParts("region"),
  spread: () => ({ region: partsOf("region") }),
  content(context) {
    const cells = regionCells(context);
    const unknown = cells.find((cell) => cell.labels.region === UNKNOWN && cell.hasRow && cell.estimate !== 0);
    return {
      heading: byDimension("region"),
      columns: ["region"],
      cells: [...cells, context.cell({ region: ALL })],
      notes: [
        ...DATA.map.notes.map((note) => say(note)),
        unknown && say("Not on the map, since the region is unknown: {}.", numberInWords(unknown)),
        cells.some((cell) => !cell.hasNumber) && say("Grey regions have no figure."),
        cells.some((cell) => cell.hidden) && rankNotes(cells, cells.length)[1],
        metricNote(context.fixed),
      ],
      chart: { draw: choropleth, cells },
    };
  },
};

const byGroup = {
  title: () => (STRATA.length === 1 ? titleOf(STRATA[0]) : say("Groups")),
  isOffered: () => STRATA.some(hasParts),
  options: { group: () => STRATA.filter(hasParts).map((name) => [name, titleOf(name)]) },
  spread: ({ group }) => ({ [group]: partsOf(group) }),
  content(context) {
    const { group } = context.options;
    const labels = labelsInModel(group, context).filter((label) => label !== ALL);
    const drawn = labels.slice(0, MOST_BARS);
    return {
      heading: byDimension(group),
      columns: [group],
      cells: inReadingOrder(crossed(context, group, [...labels, ALL])),
      notes: [rankNotes(labels, drawn.length)[0], metricNote(context.fixed)],
      chart: { ...crossed(context, group, drawn), draw: bars, isHorizontal: true },
    };
  },
};

const describedScenarios = (names) =>
  names.map((name) => {
    const { description } = aboutScenario(name);
    return description && `${wordsOf("scenario", name)}: ${description}`;
  });

const twoScenarios = {
  title: () => say("Scenarios"),
  isOffered: () => labelsOf("scenario").length > 1,
  options: {
    first: () => asOptions("scenario"),
    second: ({ first }) => asOptions("scenario", labelsOf("scenario").filter((name) => name !== first)),
    by: () => [["period", titleOf("period")], ...dimensionsWith(2, MOST_BARS, ["age", "sex", "state", "region", ...STRATA])],
  },
  spread: ({ first, second, by }) => ({ scenario: [first, second], [by]: partsOf(by) }),
  content(context) {
    const { first, second, by } = context.options;
    const chart = crossed(context, by, labelsAmong(by, context.rows), "scenario", [first, second]);
    const cells = inReadingOrder(chart);
    const isNamed = by !== "period" && by !== "age";
    return {
      heading: say("in two scenarios"),
      columns: [by, "scenario"],
      cells,
      notes: [
        ...describedScenarios([first, second]),
        ...(by === "period" ? periodNotes(chart, context.fixed.metric) : []),
        cells.some(hasInterval) && say("Scenarios may share their draws, so overlapping intervals do not mean no difference."),
      ],
      chart: { ...chart, draw: bars, isHorizontal: isNamed, showsAxisTitle: by === "age" },
    };
  },
};

const studies = {
  title: () => say("Studies"),
  isOffered: () => DATA.isComparison,
  spread: () => ({ study: labelsOf("study"), scenario: labelsOf("scenario") }),
  content(context) {
    const scenarios = [...new Set([defaultOf("scenario"), ...labelsOf("scenario")])];
    const chart = crossed(context, "study", labelsOf("study"), "scenario", scenarios);
    return {
      heading: say("by study"),
      columns: ["study", "scenario"],
      cells: inReadingOrder(chart),
      notes: [...describedScenarios(scenarios), metricNote(context.fixed)],
      chart: { ...chart, draw: bars, isHorizontal: true },
    };
  },
};

/** By their names in the address. The first is the one that the page opens with. */
const VIEWS = (() => {
  const offered = Object.entries({
    studies,
    causes: rankedCauses,
    treemap: causeTree,
    time: overTime,
    ages: byAgeAndSex,
    states: byState,
    regions: rankedRegions,
    map: regionMap,
    groups: byGroup,
    scenarios: twoScenarios,
  }).filter(([, view]) => view.isOffered());
  return new Map(offered.length ? offered : [["time", overTime]]);
})();

/** What a view is asked: its options, the choices that count in it, and the rows that it has. */
function contextOf(state) {
  const view = VIEWS.get(state.view);
  const [options, offered] = [{}, {}];
  for (const [name, list] of Object.entries(view.options ?? {})) {
    offered[name] = list(options);
    options[name] = (offered[name].find(([value]) => value === state.options[name]) ?? offered[name][0])[0];
  }
  const spread = view.spread(options);
  const across = Object.keys(spread);
  const [fixed, needed] = [without(state.choices, ...across), { ...spread, ...view.only }];
  const isAllowed = Object.entries(view.only ?? {}).every(([name, labels]) => labels.includes(fixed[name]));
  const rows = isAllowed ? rowsWith({ ...fixed, ...spread }) : [];
  return { view, options, offered, across, fixed, needed, rows };
}
