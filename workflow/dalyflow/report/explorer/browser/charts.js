// What all figures for plotly.js share. A point's `customdata` is the key of its cell.

const [INK, SOFT, GRID, GREY] = ["#222b33", "#56626e", "#e6e9ec", "#c9ced4"];
const FONT = { family: 'system-ui, "Segoe UI", Roboto, "DejaVu Sans", sans-serif', size: 13, color: INK };
const LETTER_WIDTH = 7.4;
const NARROW = 560;
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star"];

/** Plotly reads tags, entities and %{...} in any text. */
const plain = (text) => text.replace(/[&<>%]/g, (letter) => `&#${letter.charCodeAt(0)};`);

function linesOf(text, letters) {
  const pieces = text.match(new RegExp(`\\S.{0,${letters - 1}}(?=\\s|$)|\\S{1,${Math.max(letters, 18)}}`, "gu")) ?? [];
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
      title: { text: plain(legendTitle || ""), font: { size: 13, color: SOFT } },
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

const marksOf = (cell) => numberInWords(cell).slice(shown(cell.estimate).length);

const wordOnChart = (text, isFigure) => ({
  text,
  showarrow: false,
  font: { size: 11, color: isFigure ? INK : SOFT, style: isFigure ? "normal" : "italic" },
});
