// A cell's number in words, and the caveats that travel with it.

const MEAN_MARK = "‡";
const MARKS = { few_deaths: "†" };
const OWN_CAVEATS = {
  hidden: {
    words: "hidden",
    meaning: "It has a small count, or would give one away. This page does not hold it. Do not read it as zero.",
  },
  mean: {
    mark: MEAN_MARK,
    words: "mean of the draws",
    meaning:
      "With every input at its stated value, this result lies outside its interval or more than 10% from its mean, " +
      "or the YLL, YLD or DALYs of the same people do. So the mean is shown.",
  },
  noYld: { mark: "*", words: "no YLD", meaning: "No YLD is computed for this cause, so the figure is too low." },
  someYld: {
    mark: "*",
    words: "YLD for a part only",
    meaning: "No YLD is computed for some of its causes, so the figure is too low.",
  },
  assumed: { words: "assumed input", meaning: "It rests on a number for which the study gives no source." },
  noBurden: { words: "no burden", meaning: "No death is counted for this cause here." },
  absent: { words: "not computed", meaning: "The results have no such number. That does not mean zero." },
  absentOrLeftOut: {
    words: "no result",
    meaning: "It was not computed, or its breakdown is left out of this page. That does not mean zero.",
  },
  absentCause: { words: "no result", meaning: "The cause has no burden here, or it was not computed or published." },
};
const BASIS_IN_WORDS = {
  public: "published data",
  stated: "a figure printed in a cited source",
  "stand-in": "data that stand in for others",
  assumed: "a number without a source",
  "back-solved": "a number solved backwards from a published result",
};
const SHARED_CAVEATS = DATA.caveats.map((each) => ({ ...each, mark: MARKS[each.field] }));

function whyNoNumber(cell) {
  if (cell.hidden) return OWN_CAVEATS.hidden;
  if (cell.hasNoBurden) return OWN_CAVEATS.noBurden;
  if ((cell.labels.cause ?? ALL) !== ALL) return OWN_CAVEATS.absentCause;
  return DATA.leavesOut ? OWN_CAVEATS.absentOrLeftOut : OWN_CAVEATS.absent;
}

/** As `caveats_of` in vocabulary/caveats.py, and those that are no plain flag. */
function caveatsOf(cell) {
  if (!cell.hasNumber) return [whyNoNumber(cell)];
  return [
    cell.is_mean && OWN_CAVEATS.mean,
    ...SHARED_CAVEATS.filter(({ field }) => cell[field] && !(field === "provisional" && cell.partial)),
    cell.lacks_yld === "yes" && OWN_CAVEATS.noYld,
    cell.lacks_yld === "partly" && OWN_CAVEATS.someYld,
    cell.basis === "assumed" && OWN_CAVEATS.assumed,
  ].filter(Boolean);
}

const caveatName = (caveat) => (caveat.mark ? `${caveat.mark} ` : "") + say(caveat.words);
const caveatsInWords = (cell) => (cell.hasNumber ? caveatsOf(cell).map(caveatName).join(", ") : "");

/** With its marks; or the word that stands in its place. */
function numberInWords(cell) {
  if (!cell.hasNumber) return say(whyNoNumber(cell).words);
  return (
    shown(cell.estimate) +
    caveatsOf(cell)
      .map((caveat) => caveat.mark ?? "")
      .join("")
  );
}

const hasInterval = (cell) => cell.hasNumber && !Number.isNaN(cell.lower) && shown(cell.lower) !== shown(cell.upper);
const mayLackItsInterval = (cell) =>
  cell.hasNumber && Number.isNaN(cell.lower) && DATA.intervalsWithheld.includes(cell.labels.period);
const intervalInWords = (cell) => (hasInterval(cell) ? `${shown(cell.lower)} ${say("to")} ${shown(cell.upper)}` : "");

const INTERVALS = {
  draws: { name: "95% interval", meaning: "are 95% uncertainty intervals." },
  weights: {
    name: "Limits from the disability weights",
    meaning: "are the results with all disability weights at their lower and upper limits. They are not 95% intervals.",
  },
  either: {
    name: "Interval",
    meaning:
      "are 95% uncertainty intervals, except under a method that sets all disability weights to their lower and " +
      "upper limits.",
  },
};

/** What these cells' limits are. A comparison does not record it for each study's own method. */
function kindOfIntervals(cells) {
  const settings = new Set(cells.filter(hasInterval).map((cell) => aboutScenario(cell.labels.scenario).intervals));
  if (settings.size > 1 || DATA.isComparison) return INTERVALS.either;
  return settings.has("weight-limits") ? INTERVALS.weights : INTERVALS.draws;
}

/** One for each caveat among the cells. Where it has no mark and holds for only some numbers, it says for which. */
function footnotes(cells, columns) {
  const holders = new Map();
  for (const cell of cells) {
    for (const caveat of caveatsOf(cell)) (holders.get(caveat) ?? holders.set(caveat, []).get(caveat)).push(cell);
  }
  const numbers = cells.filter((cell) => cell.hasNumber);

  function extentOf(own) {
    if (own.length === numbers.length) return "";
    // "2022" is shorter than each of that year's cells.
    for (const dimensions of [...columns.map((name) => [name]), columns]) {
      const names = new Set(own.map((cell) => nameOf(cell, dimensions)));
      const isExact = numbers.filter((cell) => names.has(nameOf(cell, dimensions))).length === own.length;
      if (isExact && names.size <= 4) return ` (${someOf([...names])})`;
    }
    return ` (${say("{} of {} numbers", shown(own.length), shown(numbers.length))})`;
  }

  return [...holders].map(([caveat, own]) => {
    const name = caveatName(caveat).replace(/\p{L}/u, (letter) => letter.toUpperCase());
    return `${name}${own[0].hasNumber && !caveat.mark ? extentOf(own) : ""}: ${say(caveat.meaning)}`;
  });
}
