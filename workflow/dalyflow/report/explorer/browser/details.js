// The panel on one number: its interval, its caveats, and the command that traces it.

/** One word for a shell. Double quotes also work on Windows, so they are used wherever nothing in them is special. */
function quotedForShell(word) {
  if (/^[\w+./=:-]+$/.test(word) && !word.startsWith("=")) return word;
  if (/^[\p{L}\p{M}\p{N} _+.,/=:'()<>&;*?#@[\]-]+$/u.test(word)) return `"${word}"`;
  return `'${word.replaceAll("'", "'\\''")}'`;
}

const studyForShell = (name) => quotedForShell(name.startsWith("-") ? `./${name}` : name);

/** In pieces, between which a line may break. */
function explainCommand(labels) {
  const usual = new Map([
    ["scenario", "base"],
    ["metric", "number"],
    ["period", null],
  ]);
  const flags = [...DIMENSIONS.values()]
    .filter(({ name }) => name !== "study" && labels[name] !== (usual.has(name) ? usual.get(name) : ALL))
    .map(({ name, isStratum }) =>
      isStratum
        ? `--stratum ${quotedForShell(`${name}=${labels[name]}`)}`
        : `--${name} ${quotedForShell(labels[name])}`,
    );
  return ["dalyflow explain", studyForShell(labels.study), ...flags];
}

const compareCommand = () => [
  "dalyflow compare",
  ...labelsOf("study").map(studyForShell),
  `--method ${quotedForShell(defaultOf("scenario"))}`,
];

async function copy(text, button) {
  const words = (button.dataset.words ??= button.textContent);
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = say("Copied");
    setTimeout(() => (button.textContent = words), 1500);
  } catch {
    prompt(words, text); // a browser may keep the clipboard from a page
  }
}

function traceOf(cell) {
  if (!cell.hasNumber) return [];
  const pieces = DATA.isComparison ? compareCommand() : explainCommand(cell.labels);
  const lead = DATA.isComparison
    ? "explain does not work on a comparison. This command gives the number; add the files and options that it was made with:"
    : "To trace it to its formula and source files, run this in the study's working folder:";
  const button = element(
    "button",
    { type: "button", onclick: () => copy(pieces.join(" "), button) },
    say("Copy command"),
  );
  return [
    element("p", { className: "soft" }, say(lead)),
    element("code", { id: "command" }, ...pieces.flatMap((piece, at) => [at > 0 && " ", element("span", {}, piece)])),
    DATA.isComparison &&
      element("p", { className: "soft" }, say("To trace it, add the method to the study as a scenario.")),
    button,
  ].filter(Boolean);
}

function factsOf(cell) {
  if (!cell.hasNumber) return [];
  const { standard } = aboutScenario(cell.labels.scenario);
  return [
    // Where counts are hidden, the table keeps only the month in which the data end.
    say("From {} to {}.", cell.start, DATA.hideBelow && cell.partial ? cell.end.slice(0, 7) : cell.end),
    cell.standard_bands && standard && say("Standardised to {}.", standard),
    cell.standard_bands && say("Standardised on the ages {}.", cell.standard_bands),
    say("Its weakest input: {}.", say(BASIS_IN_WORDS[cell.basis])),
  ].filter(Boolean);
}

function whyNoInterval(cell) {
  if (cell.lower < cell.upper) return "Its interval is narrower than the rounding.";
  // Where counts are hidden, the limits come rounded.
  if (DATA.hideBelow && cell.lower === cell.upper) return "Its limits are equal when rounded.";
  if (!mayLackItsInterval(cell)) return "It has no interval.";
  return "Its interval, if it has one, is withheld, since the width could give a hidden count away.";
}

function showDetails(cell) {
  const whyNone = whyNoInterval(cell);
  const interval = hasInterval(cell) ? `${say(kindOfIntervals([cell]).name)}: ${intervalInWords(cell)}` : say(whyNone);
  const caveats = caveatsOf(cell).map((caveat) => {
    const stated = caveat === OWN_CAVEATS.mean ? ` ${say("At the stated values it is {}.", shown(cell.value))}` : "";
    return element("li", {}, element("b", {}, `${caveatName(caveat)}: `), say(caveat.meaning) + stated);
  });
  const parts = [
    element("p", {}, element("b", {}, quantityInWords(cell.labels, [cell])), element("br"), labelsInWords(cell.labels)),
    element("p", { className: cell.hasNumber ? "figure" : "figure none" }, numberInWords(cell)),
    cell.hasNumber && element("p", {}, interval),
    caveats.length > 0 && element("ul", {}, ...caveats),
    element("p", { className: "soft" }, factsOf(cell).join(" ")),
  ];
  byId("number").replaceChildren(...parts.filter(Boolean));
  byId("trace").replaceChildren(...traceOf(cell));
}
