// The tabs and the lists to choose from. They are made once, so that the keyboard's focus stays where it is.

/** These may change the choices after them. Any other label is offered only where it has a row among the choices. */
const LEADING = ["study", "scenario", "measure"];
const SELECTS = { choices: new Map(), options: new Map() };

function addSelect(id, title, onChange) {
  const select = element("select", { id, onchange: () => onChange(select.value) });
  const isWide = id === "choice-cause" || id === "option-within";
  byId("choices").append(
    element("div", { className: isWide ? "wide" : "" }, element("label", { htmlFor: id }, title), select),
  );
  return select;
}

function makeControls({ onView, onChoice, onOption }) {
  for (const [name, view] of VIEWS) {
    byId("views").append(element("button", { type: "button", value: name, onclick: () => onView(name) }, view.title()));
  }
  for (const [name, { labels }] of DIMENSIONS) {
    if (labels.length < 2) continue;
    const select = addSelect(`choice-${name}`, titleOf(name), (label) => onChoice(name, label));
    for (const label of labels)
      select.add(new Option(name === "cause" ? indented(label) : wordsOf(name, label), label));
    SELECTS.choices.set(name, select);
  }
  for (const [name, title] of Object.entries(OPTIONS)) {
    SELECTS.options.set(
      name,
      addSelect(`option-${name}`, say(title), (value) => onOption(name, value)),
    );
  }
}

/** The choices that stay as they are when this one is changed. */
function keptBeside(name, fixed) {
  if (!LEADING.includes(name)) return without(fixed, name);
  const before = LEADING.slice(0, LEADING.indexOf(name));
  return Object.fromEntries(Object.entries(fixed).filter(([other]) => before.includes(other)));
}

/** In one scenario they may be an excess, and in another a count. */
function nameDeaths(select, fixed, needed) {
  const { study, scenario } = { ...fixed, ...needed };
  const deaths = { measure: "deaths", metric: "number" };
  const cells = rowsWith({ ...deaths, study, scenario }).map((row) => ({
    hasRow: true,
    excess: remarksAt(row).excess,
  }));
  for (const option of select.options) if (option.value === "deaths") option.text = quantityInWords(deaths, cells);
}

function showControls(state, { fixed, needed, options, offered }) {
  for (const tab of byId("views").children) tab.setAttribute("aria-current", tab.value === state.view);
  for (const [name, select] of SELECTS.choices) {
    select.parentElement.hidden = !Object.hasOwn(fixed, name);
    if (select.parentElement.hidden) continue;
    const possible = new Set(labelsAmong(name, rowsWith({ ...keptBeside(name, fixed), ...needed })));
    for (const option of select.options) option.disabled = !possible.has(option.value);
    select.value = fixed[name];
    if (name === "measure") nameDeaths(select, fixed, needed);
  }
  for (const [name, select] of SELECTS.options) {
    const list = offered[name] ?? [];
    select.parentElement.hidden = list.length < 2;
    select.replaceChildren(...list.map(([value, words]) => new Option(words, value)));
    select.value = options[name];
  }
}
