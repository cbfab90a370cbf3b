// The page's address holds all that was chosen, by label, so that it still means the same after an update.

const parameterOf = (name) => (DIMENSIONS.get(name).isStratum ? `stratum.${name}` : name);

const firstState = () => ({
  view: VIEWS.keys().next().value,
  choices: Object.fromEntries([...DIMENSIONS.keys()].map((name) => [name, defaultOf(name)])),
  options: {},
  cell: null,
});

function addressOf(state, { fixed, options }) {
  const choices = Object.entries(fixed).filter(
    ([name, label]) => (name === "study" ? DATA.isComparison : name === "scenario" || label !== ALL),
  );
  return `#${new URLSearchParams([
    ["view", state.view],
    ...choices.map(([name, label]) => [parameterOf(name), label]),
    ...Object.entries(options),
    ...(state.cell ? [["cell", state.cell]] : []),
  ])}`;
}

function keepInAddress(method, address) {
  try {
    history[method](null, "", address);
  } catch {
    // A browser may refuse many changes in a row, or any in a preview. The page must still follow the choice.
  }
}

/** The state, and what the address asks for that these results do not have. */
function readAddress(address) {
  const state = firstState();
  const dimensions = new Map([...DIMENSIONS.keys()].map((name) => [parameterOf(name), name]));
  const lacking = [];
  for (const [parameter, value] of new URLSearchParams(address.slice(1))) {
    const name = dimensions.get(parameter);
    if (parameter === "view" && VIEWS.has(value)) state.view = value;
    else if (parameter === "cell") state.cell = value;
    else if (Object.hasOwn(OPTIONS, parameter)) state.options[parameter] = value;
    else if (labelsOf(name).includes(value)) state.choices[name] = value;
    else lacking.push(`${parameter} “${value}”`);
  }
  const { options } = contextOf(state);
  for (const [name, value] of Object.entries(state.options))
    if (options[name] !== value) lacking.push(`${name} “${value}”`);
  return { state, lacking };
}
