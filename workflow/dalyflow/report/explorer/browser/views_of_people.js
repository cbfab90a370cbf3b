// The views by period, age, sex, health state, region and stratum. views.js says what a view is.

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
    const lacking = split
      ? labelsInModel(split, context).filter((label) => label !== ALL && !parts.includes(label))
      : [];
    const chart = crossed(context, "period", labelsInModel("period", context), split, parts);
    const cells = inReadingOrder(chart);
    // A line says that one period follows another, and that they are alike.
    const isSeries =
      chart.categories.length > 6 && !differInLength(cells) && !chart.series.some((s) => overlap(s.cells));
    return {
      heading: say("over time"),
      columns: split ? ["period", split] : ["period"],
      cells,
      notes: [
        ...periodNotes(chart, context.fixed.metric),
        lacking.length > 0 &&
          say("No results with these choices: {}.", someOf(lacking.map((label) => wordsOf(split, label)))),
      ],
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
    const chart = crossed(
      context,
      "age",
      hasParts("age") ? ages.filter((age) => age !== ALL) : [ALL],
      "sex",
      drawnSexes,
    );
    return {
      heading: say(hasParts("age") ? (isBySex ? "by age and sex" : "by age") : "by sex"),
      columns: ["age", "sex"],
      cells: inReadingOrder(crossed(context, "age", ages, "sex", isBySex ? sexes : [ALL])),
      chart: { ...chart, draw: bars, showsAxisTitle: true, legend: isBySex && titleOf("sex") },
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
    const categories = [...yll.map(() => say("death")), ...states.map((state) => wordsOf("state", state))];
    return {
      heading: say(
        yll.length ? "lost to death (YLL) and to each health state (YLD)" : "lost to each health state (YLD)",
      ),
      columns: ["measure", "state"],
      cells: [...yll, ...yld, ...total("yld"), ...total("daly")],
      chart: { draw: bars, isHorizontal: true, sharesSlots: true, categories, series },
    };
  },
};

function regionCells(context) {
  const regions = labelsInModel("region", context).filter((region) => region !== ALL);
  return ranked(
    regions.map((region) => context.cell({ region })),
    (cell) => cell.labels.region !== UNKNOWN,
  );
}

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
    const { withoutRegion, credit } = DATA.map;
    const withoutShape = DATA.map.withoutShape.map((region) => wordsOf("region", region));
    const unknown = cells.find((cell) => cell.labels.region === UNKNOWN && cell.hasRow && cell.estimate !== 0);
    return {
      heading: byDimension("region"),
      columns: ["region"],
      cells: [...cells, context.cell({ region: ALL })],
      notes: [
        withoutShape.length > 0 && say("Not on the map, for want of a shape: {}.", someOf(withoutShape)),
        withoutRegion.length > 0 && say("Blank, since the study has no such region: {}.", someOf(withoutRegion)),
        unknown && say("Not on the map, since the region is unknown: {}.", numberInWords(unknown)),
        cells.some((cell) => !cell.hasNumber) && say("Grey regions have no figure."),
        cells.some((cell) => cell.hidden) && rankNotes(cells, cells.length)[1],
        metricNote(context.fixed),
        credit && say("Boundaries: {}.", credit),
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
