// The page's words, in the study's language, and the one way to put text on the page.

const PHRASES = new Map(Object.entries(DATA.phrases).filter(([phrase]) => phrase));
const ANY_PHRASE = (() => {
  const longestFirst = [...PHRASES.keys()].filter((phrase) => phrase !== "all").sort((one, other) => other.length - one.length);
  const patterns = longestFirst.map((phrase) => phrase.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  return new RegExp(`(?<![\\p{L}\\p{N}_])(?:${patterns.join("|")})(?![\\p{L}\\p{N}_])`, "gu");
})();

const shown = (number) => rounded(number, DATA.marks);

/** dalyflow's own words, as `Language.text` gives them. Each `{}` then takes one of `values`, untranslated. */
function say(text, ...values) {
  const isSentence = text.endsWith(".");
  const own = (phrase) => ((!isSentence || DATA.names.includes(phrase)) && PHRASES.get(phrase)) || phrase;
  const parts = isSentence && !PHRASES.has(text) ? text.split(/(?<=\.) (?=[A-Z†‡*])/) : [text];
  const translated = parts.map((part) => PHRASES.get(part) ?? part.replace(ANY_PHRASE, own)).join(" ");
  return translated.replaceAll("{}", () => values.shift());
}

const titleOf = (name) => DIMENSIONS.get(name).title;

function wordsOf(name, label) {
  const { words, places } = DIMENSIONS.get(name);
  return words[places.get(label)];
}

const withTitle = (name, label) => `${titleOf(name)}:\u00a0${wordsOf(name, label)}`;
const aboutScenario = (name) => DATA.scenarios.find((each) => each.name === name) ?? {};

/** As in "DALYs by age, per 100,000". Deaths are called an excess where all these cells are one. */
function quantityInWords({ measure, metric }, cells, breakdown = "") {
  const rows = cells.filter((cell) => cell.hasRow);
  const isExcess = measure === "deaths" && rows.length > 0 && rows.every((cell) => cell.excess);
  const name = isExcess ? say("Excess deaths") : measure ? wordsOf("measure", measure) : say("Years");
  if (metric === "number") return `${name} ${breakdown}`.trim();
  return `${name} ${breakdown && `${breakdown}, `}${say(DATA.rateWords[metric])}`;
}

/** Whom and when some labels are about. A total goes without saying, except of sex, age and cause. */
function labelsInWords(labels) {
  const words = [];
  for (const [name, { labels: choices }] of DIMENSIONS) {
    if (!Object.hasOwn(labels, name) || name === "measure" || name === "metric") continue;
    const label = labels[name];
    if (name === "period") words.push(wordsOf(name, label));
    else if (choices.length === 1 && (label === ALL || name === "study" || name === "scenario")) continue;
    else if (name === "age" && label !== ALL) words.push(withTitle(name, label));
    else if (["study", "cause", "sex", "age"].includes(name) && label !== UNKNOWN) words.push(wordsOf(name, label));
    else if (label !== ALL || name === "scenario") words.push(withTitle(name, label));
  }
  return words.join(" · ");
}

function someOf(words, most = 8) {
  const rest = words.length - most;
  return words.slice(0, most).join("; ") + (rest > 0 ? ` ${say("and {} more", shown(rest))}` : "");
}

const nameOf = (cell, dimensions) => dimensions.map((name) => wordsOf(name, cell.labels[name])).join(" · ");

/** Children are nodes or text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const byId = (id) => document.getElementById(id);
