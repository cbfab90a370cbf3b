// Bars and lines, as figures for plotly.js. A point's `customdata` is the key of its cell.

const [INK, SOFT, GRID, GREY] = ["#222b33", "#56626e", "#e6e9ec", "#c9ced4"];
const FONT = { family: 'system-ui, "Segoe UI", Roboto, "DejaVu Sans", sans-serif', size: 13, color: INK };
const LETTER_WIDTH = 7.4;
const NARROW = 560;
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star"];

/** Plotly reads tags, entities and %{...} in any text. */
const plain = (text) => text.replace(/[&<>%]/g, (letter) => `&#${letter.charCodeAt(0)};`);

function linesOf(text, letters) {
  const pieces = text.match(new RegExp(`\\S.{0,${letters - 1}}(?=\\s|$)|\\S{${letters}}`, "gu")) ?? [];
  return pieces.map((piece) => piece.trim());
}

function wrapped(text, letters, mostLines = Infinity) {
  const pieces = linesOf(text, letters);
  return pieces.slice(0, mostLines).map(plain).join("<br>") + (pieces.length > mostLines ? "…" : "");
}

function hoverText(cell, columns) {
  const name = nameOf(cell, columns);
  const figure = `<b>${plain(numberInWords(cell))}</b>${hasInterval(cell) ? ` (${plain(intervalInWords(cell))})` : ""}`;
  return [wrapped(name, 36), figure, wrapped(caveatsInWords(cell), 36)].filter(Boolean).join("<br>");
}

const pointsOf = (cells, { columns }) => ({
  customdata: cells.map((cell) => cell.key),
  hovertext: cells.map((cell) => hoverText(cell, columns)),
  hoverinfo: "text",
});

function baseLayout(height, legendTitle) {
  return {
    height,
    font: FONT,
    separators: DATA.marks.decimal + DATA.marks.thousands,
    margin: { l: 8, r: 12, t: 12, b: 8 },
    paper_bgcolor: "#fff",
    plot_bgcolor: "#fff",
    dragmode: false,
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", bordercolor: SOFT, font: FONT, align: "left" },
    showlegend: false,
    legend: {
      title: { text: plain(legendTitle || "") },
      orientation: "h",
      x: 0,
      y: 1,
      yanchor: "bottom",
      itemclick: false, // the table and the address could not follow
      itemdoubleclick: false,
    },
  };
}

const AXIS = { fixedrange: true, automargin: true, tickfont: { size: 12 }, ticklabelstandoff: 4 };
const axisTitle = (text, letters) => ({ text: wrapped(text, letters), font: { size: 12, color: SOFT }, standoff: 10 });

/** It always holds zero. `room` is the share of its length that is kept free for the text beside the bars. */
function valueAxis(cells, title, room) {
  const ends = cells.flatMap((cell) => [cell.estimate, cell.lower, cell.upper]).filter(Number.isFinite);
  const [least, most] = [Math.min(0, ...ends), Math.max(0, ...ends)];
  const length = (most - least || 1) / (1 - room);
  const start = least < 0 ? least - 0.02 * length : 0;
  return {
    ...AXIS,
    title,
    range: [start, least + length],
    gridcolor: GRID,
    zerolinecolor: SOFT,
    exponentformat: "none",
    separatethousands: true,
  };
}

/** Drawn from limit to limit, so that it is right even where the estimate lies outside. */
function whiskers(cells, places, [along, up], colour) {
  const kept = cells.flatMap((cell, at) => (hasInterval(cell) ? [[cell, places[at]]] : []));
  const halves = kept.map(([cell]) => (cell.upper - cell.lower) / 2);
  return {
    type: "scatter",
    mode: "markers",
    [along]: kept.map(([, place]) => place),
    [up]: kept.map(([cell], at) => cell.lower + halves[at]),
    [`error_${up}`]: { array: halves, color: colour, thickness: 1.3, width: 3 },
    marker: { opacity: 0 },
    hoverinfo: "skip",
    showlegend: false,
  };
}

const keyInLegend = (name, colour) => ({
  type: "scatter",
  mode: "markers",
  name: wrapped(name, 36, 2),
  x: [null],
  y: [null],
  marker: { symbol: "square", size: 12, color: colour },
});

/** Bars stand up where their labels have room, and lie down otherwise. A cell without a number is a word. */
function bars(chart, frame) {
  const { categories, series } = chart;
  const abreast = chart.sharesSlots ? 1 : series.length;
  const slotWidth = (frame.width - 80) / categories.length;
  const longest = Math.max(...categories.map((each) => each.length));
  const cells = series.flatMap((each) => each.cells).filter(Boolean);
  const isHorizontal = chart.isHorizontal || slotWidth < Math.max(longest * LETTER_WIDTH, 12 * abreast) + 4;
  const [along, up] = isHorizontal ? ["y", "x"] : ["x", "y"];
  const textOf = (cell) => numberInWords(cell) + (cell.hasNumber && cell.partial ? ` (${say("partial")})` : "");
  const textWidth = Math.max(...cells.map((cell) => textOf(cell).length)) * LETTER_WIDTH * 0.9;
  const thickness = Math.min(0.78, isHorizontal ? 1 : (110 * abreast) / slotWidth) / abreast;
  const hasRoomForText = isHorizontal || textWidth < slotWidth * (abreast > 1 ? thickness : 1);
  const annotations = [];

  const data = series.flatMap(({ name, cells: own }, number) => {
    const colour = DATA.colours[number];
    const offset = chart.sharesSlots ? 0 : (number - (abreast - 1) / 2) * thickness;
    const placed = own.flatMap((cell, at) => (cell ? [{ cell, place: at + offset }] : []));
    for (const { cell, place } of placed) {
      if (!hasRoomForText && cell.hasNumber && numberInWords(cell) === shown(cell.estimate)) continue;
      const onlyMarks = !hasRoomForText && cell.hasNumber;
      annotations.push({
        [along]: place,
        [up]: cell.hasNumber ? Math.max(0, cell.estimate, cell.upper || 0) : 0,
        text: plain(onlyMarks ? numberInWords(cell).slice(shown(cell.estimate).length) : textOf(cell)),
        textangle: hasRoomForText || onlyMarks ? 0 : -90,
        [`${up}anchor`]: isHorizontal ? "left" : "bottom",
        [`${up}shift`]: 2,
        showarrow: false,
        font: { size: 11, color: cell.hasNumber ? INK : SOFT, style: cell.hasNumber ? "normal" : "italic" },
      });
    }
    const drawn = placed.filter(({ cell }) => cell.hasNumber);
    const [drawnCells, places] = [drawn.map(({ cell }) => cell), drawn.map(({ place }) => place)];
    const marker = {
      color: colour,
      line: { color: drawnCells.map((cell) => (cell.key === frame.chosen ? INK : colour)), width: 1.5 },
      pattern: {
        shape: drawnCells.map((cell) => (cell.partial ? "/" : "")),
        fgcolor: colour,
        bgcolor: "#fff",
        size: 7,
      },
    };
    return [
      {
        type: "bar",
        orientation: isHorizontal ? "h" : "v",
        [along]: places,
        [up]: drawnCells.map((cell) => cell.estimate),
        width: thickness * 0.9,
        marker,
        showlegend: false,
        ...pointsOf(drawnCells, frame),
      },
      whiskers(drawnCells, places, [along, up], INK),
      keyInLegend(name, colour),
    ];
  });

  const letters = isHorizontal ? Math.round(Math.min(frame.width * 0.36, 320) / LETTER_WIDTH) : longest;
  const labelLines = Math.min(3, Math.max(...categories.map((each) => linesOf(each, letters).length)));
  const slotHeight = Math.max(17 * abreast + 8, 15 * labelLines + 4, Math.min(56, 260 / categories.length));
  const plotWidth = frame.width - Math.min(letters, longest) * LETTER_WIDTH - 40;
  const hasLegend = series.length > 1;
  const layout = {
    ...baseLayout(isHorizontal ? categories.length * slotHeight + 80 + 30 * hasLegend : 400, chart.legend),
    barmode: "overlay",
    showlegend: hasLegend,
    annotations,
    [`${along}axis`]: {
      ...AXIS,
      title: axisTitle(chart.showsAxisTitle ? chart.axis : "", 40),
      tickvals: categories.map((_, at) => at),
      ticktext: categories.map((each) => wrapped(each, letters, 3)),
      tickangle: 0,
      range: isHorizontal ? [categories.length - 0.5, -0.5] : [-0.5, categories.length - 0.5],
      showgrid: false,
      zeroline: false,
    },
    [`${up}axis`]: {
      ...valueAxis(
        [...cells, ...(chart.reference ? [chart.reference] : [])],
        axisTitle(frame.quantity, isHorizontal ? Math.round(plotWidth / LETTER_WIDTH) : 48),
        isHorizontal ? Math.min(0.55, (textWidth + 8) / plotWidth) : 0.07,
      ),
      ...(isHorizontal && { nticks: frame.width < NARROW ? 3 : 7, tickangle: 0 }),
    },
  };
  if (chart.reference) {
    const at = chart.reference.estimate;
    const line = { color: SOFT, width: 1, dash: "dot" };
    const text = plain(`${wordsOf("region", ALL)}: ${numberInWords(chart.reference)}`);
    layout.shapes = [{ type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line, layer: "below" }];
    annotations.push({ x: at, yref: "paper", y: 1, yanchor: "bottom", text, showarrow: false, font: { size: 11 } });
    layout.margin.t = 24;
  }
  return { data, layout };
}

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
      text: drawn.map((cell) => numberInWords(cell).slice(shown(cell.estimate).length)),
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
    showlegend: chart.series.length > 1,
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
