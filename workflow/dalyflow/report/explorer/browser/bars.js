// Bar charts.

const keyInLegend = (name, colour) => ({
  type: "scatter",
  mode: "markers",
  name: wrapped(name, 36, 2),
  x: [null],
  y: [null],
  marker: { symbol: "square", size: 12, color: colour },
});

/** The sizes of a bar chart. Bars stand up where their labels have room, and lie down otherwise. */
function barSizes({ categories, series, sharesSlots, isHorizontal: mustLie }, width) {
  const cells = series.flatMap((each) => each.cells).filter(Boolean);
  const abreast = sharesSlots ? 1 : series.length;
  const slotWidth = (width - 80) / categories.length;
  const longest = Math.max(...categories.map((each) => each.length));
  const isHorizontal = mustLie || slotWidth < Math.max(longest * LETTER_WIDTH, 12 * abreast) + 4;
  const thickness = Math.min(0.78, isHorizontal ? 1 : (110 * abreast) / slotWidth) / abreast;
  // Where all are partial, the subheading says so.
  const namesPartial = cells.some((cell) => cell.hasRow && !cell.partial);
  // At the end of a long whisker, a number would be read as the upper limit.
  const longestBar = Math.max(...cells.map((cell) => Math.abs(cell.estimate) || 0));
  const hasLongWhiskers = cells.some((cell) => cell.upper - cell.estimate > 0.06 * longestBar);
  const hasColumn = isHorizontal && hasLongWhiskers;
  const textOf = (cell) =>
    numberInWords(cell) + (hasColumn && width >= NARROW && hasInterval(cell) ? ` (${intervalInWords(cell)})` : "");
  const extraLetters = (cell) => (isHorizontal && namesPartial && cell.partial ? say("partial").length + 1 : 0);
  const textWidth = Math.max(...cells.map((cell) => textOf(cell).length + extraLetters(cell))) * LETTER_WIDTH * 0.9;
  const roomForText = slotWidth * (hasLongWhiskers ? thickness * 0.55 : abreast > 1 ? thickness : 1);
  const letters = isHorizontal ? Math.round(Math.min(width * 0.36, 320) / LETTER_WIDTH) : longest;
  const labelLines = Math.min(3, Math.max(...categories.map((each) => linesOf(each, letters).length)));
  const slotHeight = Math.max(17 * abreast + 8, 15 * labelLines + 4, Math.min(56, 260 / categories.length));
  const plotWidth = width - Math.min(letters, longest) * LETTER_WIDTH - 40;
  return {
    cells,
    isHorizontal,
    axes: isHorizontal ? ["y", "x"] : ["x", "y"],
    thickness,
    offsetOf: (number) => (sharesSlots ? 0 : (number - (abreast - 1) / 2) * thickness),
    letters,
    namesPartial,
    hasLongWhiskers,
    textOf,
    hasRoomForText: isHorizontal || textWidth < roomForText,
    shareForText: isHorizontal ? Math.min(0.55, (textWidth + 8) / plotWidth) : 0.09,
    titleLetters: isHorizontal ? Math.round(plotWidth / LETTER_WIDTH) : 48,
    height: isHorizontal ? categories.length * slotHeight + (series.length > 1 ? 110 : 80) : 400,
  };
}

/** Without room for the number, its marks are still shown. A cell without a number is a word. */
function barLabel(cell, place, { isHorizontal, axes, hasRoomForText, hasLongWhiskers, namesPartial, textOf }) {
  const [along, up] = axes;
  const figure = hasRoomForText || !cell.hasNumber ? textOf(cell) : marksOf(cell);
  const partial = cell.hasNumber && cell.partial && namesPartial ? `<i>${plain(say("partial"))}</i>` : "";
  const text = [plain(figure), partial].filter(Boolean).join(hasRoomForText && !isHorizontal ? "<br>" : " ");
  const atEnd = {
    ...wordOnChart(text, cell.hasNumber),
    [along]: place,
    [up]: cell.hasNumber ? Math.max(0, cell.estimate, cell.upper || 0) : 0,
    textangle: hasRoomForText || (cell.hasNumber && !partial) ? 0 : -90,
    [`${up}anchor`]: isHorizontal ? "left" : "bottom",
    [`${up}shift`]: 2,
  };
  if (!cell.hasNumber || !hasLongWhiskers || !hasRoomForText) return atEnd;
  if (isHorizontal) return { ...atEnd, xref: "paper", x: 1, xanchor: "right", bgcolor: "#fff" }; // as in a forest plot
  return { ...atEnd, y: Math.max(0, cell.estimate), xanchor: "left", xshift: 3 };
}

function barTraces({ name, cells }, number, sizes, frame) {
  const [along, up] = sizes.axes;
  const colour = DATA.colours[number];
  const drawn = cells.filter((cell) => cell?.hasNumber);
  const places = drawn.map((cell) => cells.indexOf(cell) + sizes.offsetOf(number));
  const bar = {
    type: "bar",
    orientation: sizes.isHorizontal ? "h" : "v",
    [along]: places,
    [up]: drawn.map((cell) => cell.estimate),
    width: sizes.thickness * 0.9,
    marker: {
      color: colour,
      line: { color: drawn.map((cell) => (cell.key === frame.chosen ? INK : colour)), width: 1.5 },
      pattern: { shape: drawn.map((cell) => (cell.partial ? "/" : "")), fgcolor: colour, bgcolor: "#fff", size: 7 },
    },
    showlegend: false,
    ...pointsOf(drawn, frame),
  };
  return [bar, whiskers(drawn, places, sizes.axes, INK), keyInLegend(name, colour)];
}

function bars(chart, frame) {
  const { categories, series, reference } = chart;
  const sizes = barSizes(chart, frame.width);
  const [along, up] = sizes.axes;
  const labels = series.flatMap(({ cells }, number) =>
    cells.flatMap((cell, at) => (cell ? [barLabel(cell, at + sizes.offsetOf(number), sizes)] : [])),
  );
  const layout = {
    ...baseLayout(sizes.height, chart.legend),
    barmode: "overlay", // they are placed side by side here, so that whiskers and labels can follow
    showlegend: series.length > 1 || Boolean(chart.legend),
    annotations: labels.filter((label) => label.text),
    [`${along}axis`]: {
      ...AXIS,
      type: "linear",
      title: axisTitle(chart.showsAxisTitle ? chart.axis : "", 40),
      tickvals: categories.map((_, at) => at),
      ticktext: categories.map((each) => wrapped(each, sizes.letters, 3)),
      tickangle: 0,
      range: sizes.isHorizontal ? [categories.length - 0.5, -0.5] : [-0.5, categories.length - 0.5],
      showgrid: false,
      zeroline: false,
    },
    [`${up}axis`]: {
      ...valueAxis(
        [...sizes.cells, reference ?? {}],
        axisTitle(frame.quantity, sizes.titleLetters),
        sizes.shareForText,
      ),
      ...(sizes.isHorizontal && { nticks: frame.width < NARROW ? 3 : 7, tickangle: 0 }),
    },
  };
  if (reference) {
    const [x, line] = [reference.estimate, { color: INK, width: 1.5, dash: "dot" }];
    const text = plain(`${wordsOf("region", ALL)}: ${numberInWords(reference)}`);
    for (const label of layout.annotations) label.bgcolor = "#fff"; // or the line strikes it out
    layout.shapes = [{ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line }];
    layout.annotations.push({ ...wordOnChart(text, true), x, yref: "paper", y: 1, yanchor: "bottom" });
    layout.margin.t = 24;
  }
  return { data: series.flatMap((each, number) => barTraces(each, number, sizes, frame)), layout };
}
