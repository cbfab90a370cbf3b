// From a choice to what the page shows.

const CHART = byId("chart");
const PLOTLY_CONFIG = { displayModeBar: false, scrollZoom: false, doubleClick: false, showTips: false };
let state;
/** What is on the page for `state`; null where it has no rows. */
let answer = null;

function standardNotes(cells) {
  const rates = cells.filter((cell) => cell.hasNumber && cell.labels.metric === "standardised_rate");
  const standards = [...new Set(rates.map((cell) => aboutScenario(cell.labels.scenario).standard))];
  const isOfOneMeasure = new Set(rates.map((cell) => cell.labels.measure)).size === 1;
  const bands = new Set(rates.map((cell) => cell.standard_bands));
  return [
    standards.length === 1 && standards[0] && say("Standardised to {}.", standards[0]),
    standards.length > 1 && say("Standardised to different populations, and so not comparable: {}.", someOf(standards)),
    isOfOneMeasure && bands.size > 1 && say("These rates are not all standardised on the same age bands."),
  ];
}

function answerTo(context) {
  const content = context.view.content({ ...context, cell: cellFinder(context.fixed, context.across) });
  const { chart, cells } = content;
  const drawn = chart.cells ?? inReadingOrder(chart).filter(Boolean);
  const intervals = `${chart.draw === lines ? "Bands" : "Whiskers"} ${kindOfIntervals(drawn).meaning}`;
  const { scenario } = context.fixed;
  const notes = [
    chart.series && drawn.some(hasInterval) && say(intervals),
    cells.some(mayLackItsInterval) && say("Intervals that could give a hidden count away are withheld."),
    ...(content.notes ?? []),
    ...standardNotes(cells),
    ...(scenario && scenario !== "base" ? describedScenarios([scenario]) : []),
    ...footnotes(cells, content.columns),
  ];
  const isPartial = cells.every((cell) => cell.partial || !cell.hasRow);
  return {
    context,
    content,
    drawn,
    quantity: quantityInWords(context.fixed, cells),
    heading: quantityInWords(context.fixed, cells, content.heading),
    subheading: [labelsInWords(context.fixed), isPartial && say("partial period")].filter(Boolean).join(" · "),
    notes: notes.filter(Boolean),
    fileName: `${DATA.isComparison ? "comparison" : defaultOf("study")}-${state.view}`,
  };
}

const figureOf = ({ content, quantity }, width, chosen) =>
  content.chart.draw(content.chart, { width, chosen, quantity, columns: content.columns });

/** The cell that was chosen; or else the first of a ranking; or else the one most like the choices. */
function chosenCell() {
  const { content, context, drawn } = answer;
  const candidates = content.cells.some((cell) => cell.rank) ? drawn : content.cells;
  const likeness = (cell) =>
    cell.hasNumber + context.across.filter((name) => cell.labels[name] === state.choices[name]).length * 2;
  return (
    content.cells.find((cell) => cell.key === state.cell) ??
    candidates.reduce((best, cell) => (likeness(cell) > likeness(best) ? cell : best))
  );
}

async function drawChart() {
  const width = CHART.clientWidth;
  const { data, layout } = figureOf(answer, width, chosenCell().key);
  CHART.style.height = `${layout.height}px`;
  const isNew = !CHART.on;
  await Plotly.react(CHART, data, { ...layout, width }, PLOTLY_CONFIG);
  if (isNew) listenToChart();
}

function showChosenCell() {
  const cell = chosenCell();
  showDetails(cell);
  markInTable(cell.key);
  return drawChart();
}

function changesInWords(before, after) {
  const changed = Object.keys(after).filter((name) => after[name] !== before[name]);
  return changed.map((name) => withTitle(name, after[name])).join("; ");
}

function wayOn({ fixed, needed }) {
  const choices = nearest(fixed, needed);
  const next = choices ? { ...state, choices: { ...state.choices, ...choices } } : firstState();
  const words = choices ? say("Change to {}", changesInWords(fixed, choices)) : say("Start again");
  const why = DATA.leavesOut ? " It may be among the breakdowns that are left out of this page." : "";
  return [
    element("p", {}, say(`There are no results for this combination of choices. That does not mean zero.${why}`)),
    element("button", { type: "button", id: "way-on", onclick: () => (go(next), CHART.focus()) }, words),
  ];
}

async function show(notice) {
  const main = document.querySelector("main");
  main.setAttribute("aria-busy", true);
  // Should anything fail from here on, no number of the last answer may stay under the new choices.
  try {
    const context = contextOf(state);
    showControls(state, context);
    answer = context.rows.length ? answerTo(context) : null;
    byId("notice").replaceChildren(...(notice ? [element("p", {}, notice)] : []), ...(answer ? [] : wayOn(context)));
    byId("answer").hidden = !answer;
    if (answer) {
      byId("heading").textContent = answer.heading;
      byId("subheading").textContent = answer.subheading;
      byId("notes").replaceChildren(...answer.notes.map((note) => element("li", {}, note)));
      showTable(answer.content, answer.quantity);
      await showChosenCell();
    }
  } catch (error) {
    byId("answer").hidden = true;
    byId("notice").textContent = say("This view could not be shown, which is a fault in dalyflow: {}", error);
    throw error;
  } finally {
    main.setAttribute("aria-busy", false);
  }
}

/** Where the new state has no rows, other choices than `pinned` give way, and the page says which. */
function go(next, pinned = {}) {
  state = { ...next, cell: null };
  const { rows, fixed, needed } = contextOf(state);
  const choices = rows.length ? null : nearest(fixed, { ...needed, ...pinned });
  state.choices = { ...state.choices, ...choices };
  keepInAddress("pushState", addressOf(state, contextOf(state)));
  show(
    choices &&
      say("There are no results for those choices together, so this was changed. {}.", changesInWords(fixed, choices)),
  );
}

function followAddress() {
  const asked = readAddress(location.hash);
  const lacking = asked.lacking.join(", ");
  state = asked.state;
  show(lacking && say("The address asks for {}, which these results do not have. Something else is shown.", lacking));
}

function chooseCell(key) {
  if (key === state.cell) return Promise.resolve();
  state.cell = key;
  keepInAddress("replaceState", addressOf(state, answer.context));
  return showChosenCell();
}

function showHoverOf(key) {
  const curveNumber = CHART.data.findIndex((trace) => trace.customdata?.includes(key));
  const trace = CHART.data[curveNumber];
  if (trace?.x) Plotly.Fx.hover(CHART, [{ curveNumber, pointNumber: trace.customdata.indexOf(key) }]);
  else Plotly.Fx.unhover(CHART);
}

const chooseOption = (name, value) => go({ ...state, options: { ...state.options, [name]: value } });

function listenToChart() {
  CHART.on("plotly_click", ({ points: [point] }) => point.data.type !== "treemap" && chooseCell(point.customdata));
  // A group opens, and the outermost box leads back. Plotly's own zoom would leave the table and the address behind.
  CHART.on("plotly_treemapclick", ({ points: [point] }) => {
    const [cause] = JSON.parse(point.customdata);
    const { offered, options } = answer.context;
    const wanted = cause === options.within ? parentOf(cause) : cause;
    if (wanted !== options.within && offered.within.some(([group]) => group === wanted)) chooseOption("within", wanted);
    else chooseCell(point.customdata);
    return false;
  });
}

function listenToKeysAndButtons() {
  CHART.addEventListener("focus", () => CHART.matches(":focus-visible") && showHoverOf(chosenCell().key));
  CHART.addEventListener("blur", () => Plotly.Fx.unhover(CHART));
  CHART.addEventListener("keydown", async (event) => {
    const keys = answer.drawn.map((cell) => cell.key);
    const key = keys[placeAfterKey(event, keys.indexOf(chosenCell().key), keys.length)];
    if (!key) return;
    await chooseCell(key);
    showHoverOf(key);
  });

  const table = byId("table");
  const keyOfRow = (event) => event.target.closest("tbody tr")?.dataset.key;
  table.addEventListener("focusin", (event) => event.target.matches(":focus-visible") && chooseCell(keyOfRow(event)));
  table.addEventListener("click", (event) => {
    if (!keyOfRow(event)) return;
    chooseCell(keyOfRow(event));
    byId("details").scrollIntoView({ block: "nearest" }); // on a phone it is not beside the table
  });
  table.addEventListener("keydown", (event) => {
    const rows = tableRows();
    rows[placeAfterKey(event, rows.indexOf(event.target.closest("tr")), rows.length)]?.querySelector("button").focus();
  });
  byId("more-rows").onclick = () => {
    showTable(answer.content, answer.quantity, Infinity);
    markInTable(chosenCell().key);
    tableRows()[ROWS_AT_FIRST].querySelector("button").focus();
  };

  byId("save-csv").onclick = () => saveCsv(answer);
  byId("save-png").onclick = () => saveImage(answer, "png");
  byId("save-svg").onclick = () => saveImage(answer, "svg");
  byId("copy-address").onclick = ({ target }) =>
    copy(new URL(addressOf(state, answer.context), location.href).href, target);
}

makeControls({
  onView: (view) => go({ ...state, view }),
  onChoice: (name, label) => go({ ...state, choices: { ...state.choices, [name]: label } }, { [name]: label }),
  onOption: chooseOption,
});
listenToKeysAndButtons();
addEventListener("popstate", followAddress);
new ResizeObserver(
  () => answer && CHART.clientWidth && CHART.layout?.width !== CHART.clientWidth && drawChart(),
).observe(CHART);
byId("not-started").remove();
document.querySelector("main").hidden = false;
followAddress();
