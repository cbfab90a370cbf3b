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
