// The views that set scenarios or studies side by side. views.js says what a view is.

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
    second: ({ first }) =>
      asOptions(
        "scenario",
        labelsOf("scenario").filter((name) => name !== first),
      ),
    by: () => [
      ["period", titleOf("period")],
      ...dimensionsWith(2, MOST_BARS, ["age", "sex", "state", "region", ...STRATA]),
    ],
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
        cells.some(hasInterval) &&
          say("Scenarios may share their draws, so overlapping intervals do not mean no difference."),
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
