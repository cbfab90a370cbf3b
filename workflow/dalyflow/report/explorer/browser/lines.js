// Line charts over time.

const middleOf = (cell) => new Date((Date.parse(cell.start) + Date.parse(cell.end)) / 2).toISOString().slice(0, 10);
const follows = (cell, before) => Date.parse(cell.start) - Date.parse(before.end) === DAY;

/** The stretches of whole periods with numbers that follow each other. No line crosses a gap. */
function stretchesOf(cells) {
  const stretches = [];
  for (const cell of cells.filter((each) => each.hasNumber && !each.partial)) {
    if (stretches.length && follows(cell, stretches.at(-1).at(-1))) stretches.at(-1).push(cell);
    else stretches.push([cell]);
  }
  return stretches;
}

/** On an axis of dates, with the interval as a band. A partial period is a hollow point off the line. */
function lines(chart, frame) {
  const cells = chart.series.flatMap((each) => each.cells);
  const data = chart.series.flatMap(({ name, cells: own }, number) => {
    const colour = DATA.colours[number];
    const stretches = stretchesOf(own).filter((stretch) => stretch.length > 1);
    const drawn = own.filter((cell) => cell.hasNumber);
    const alone = drawn.filter((cell) => !stretches.some((stretch) => stretch.includes(cell)));
    const limit = (cell, side) => (Number.isNaN(cell[side]) ? cell.estimate : cell[side]);
    const unlisted = { type: "scatter", mode: "lines", hoverinfo: "skip", showlegend: false };
    const bands = stretches
      .filter((stretch) => stretch.some(hasInterval))
      .map((stretch) => ({
        ...unlisted,
        x: [...stretch, ...stretch.toReversed()].map(middleOf),
        y: [
          ...stretch.map((cell) => limit(cell, "upper")),
          ...stretch.toReversed().map((cell) => limit(cell, "lower")),
        ],
        fill: "toself",
        fillcolor: `${colour}38`,
        line: { width: 0 },
      }));
    const line = {
      ...unlisted,
      x: stretches.flatMap((stretch) => [...stretch.map(middleOf), null]),
      y: stretches.flatMap((stretch) => [...stretch.map((cell) => cell.estimate), null]),
      line: { color: colour, width: 2 },
    };
    const usualSize = frame.width / own.length < 12 ? 4 : 6;
    const points = {
      type: "scatter",
      mode: "markers+text",
      name: wrapped(name, 36, 2),
      x: drawn.map(middleOf),
      y: drawn.map((cell) => cell.estimate),
      text: drawn.map(marksOf),
      textposition: "top center",
      textfont: { size: 10, color: SOFT },
      cliponaxis: false,
      marker: {
        symbol: SYMBOLS[number],
        opacity: 1,
        color: drawn.map((cell) => (cell.partial ? "#fff" : colour)),
        size: drawn.map((cell) => (cell.key === frame.chosen ? 11 : cell.partial ? 8 : usualSize)),
        line: { color: drawn.map((cell) => (cell.key === frame.chosen ? INK : colour)), width: 1.5 },
      },
      ...pointsOf(drawn, frame),
    };
    return [...bands, line, whiskers(alone, alone.map(middleOf), ["x", "y"], colour), points];
  });

  // The ticks are the periods' own names, so that they need no translating.
  const dated = chart.categories.flatMap((name, at) => {
    const cell = chart.series.map((each) => each.cells[at]).find((each) => each.hasRow);
    return cell ? [{ name, cell }] : [];
  });
  const tickWidth = (Math.max(...chart.categories.map((each) => each.length)) + 3) * LETTER_WIDTH;
  const atLeast = Math.ceil((chart.categories.length * tickWidth) / (frame.width - 80));
  const step = [1, 2, 3, 4, 6, 12, 24].find((each) => each >= atLeast) ?? atLeast;
  const ticks = dated.filter((_, at) => at % step === 0);
  const layout = {
    ...baseLayout(400, chart.legend),
    showlegend: Boolean(chart.legend),
    annotations: [...new Set(cells.filter((cell) => cell.hidden).map(middleOf))].map((x) => ({
      ...wordOnChart(plain(say("hidden")), false),
      x,
      y: 0,
      yanchor: "bottom",
      textangle: -90,
    })),
    xaxis: {
      ...AXIS,
      type: "date",
      range: [dated[0].cell.start, dated.at(-1).cell.end],
      tickvals: ticks.map(({ cell }) => middleOf(cell)),
      ticktext: ticks.map(({ name }) => plain(name)),
      ticks: "outside",
      tickcolor: GREY,
      showgrid: false,
    },
    yaxis: valueAxis(cells, axisTitle(frame.quantity, 48), 0.05),
  };
  return { data, layout };
}
