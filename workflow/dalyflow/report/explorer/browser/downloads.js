// A view as a CSV file or an image. Both carry their caveats.

const CSV_DIALECTS = {
  plain: { start: "", separator: ",", decimal: "." },
  excel: { start: "\ufeff", separator: ",", decimal: "." },
  "excel-decimal-comma": { start: "\ufeff", separator: ";", decimal: "," },
};
const IMAGE_WIDTH = 1000;

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** As report/csv_files.py writes a cell. */
function csvField(entry, { separator, decimal }) {
  if (typeof entry === "number") return Number.isNaN(entry) ? "" : String(entry).replace(".", decimal);
  let text = String(entry ?? "");
  if (DATA.csvStyle !== "plain" && /^\d{1,3}-\d{1,3}$/.test(text))
    text = text.replace("-", "–"); // or Excel sees a date
  else if (/^(\s*[-=+@＝＋－＠]|[\t\r])/.test(text)) text = `'${text}`; // or a spreadsheet runs it as a formula
  return text.includes(separator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** With the columns and labels of publishable.csv, and all digits. */
function asCsv(cells) {
  const dialect = CSV_DIALECTS[DATA.csvStyle];
  const dimensions = [...DIMENSIONS.keys()];
  const fields = ["estimate", "lower", "upper", "value", ...Object.keys(DATA.remarks.combinations[0])];
  // A stratum cannot be named `rank`, nor like any other field.
  if (cells.some((cell) => cell.rank)) fields.push("rank");
  const rows = cells
    .filter((cell) => cell.hasRow)
    .map((cell) => [...dimensions.map((name) => cell.labels[name]), ...fields.map((name) => cell[name])]);
  const lineOf = (row) => `${row.map((entry) => csvField(entry, dialect)).join(dialect.separator)}\n`;
  return dialect.start + [[...dimensions, ...fields], ...rows].map(lineOf).join("");
}

const saveCsv = (answer) =>
  save(new Blob([asCsv(answer.content.cells)], { type: "text/csv" }), `${answer.fileName}.csv`);

/** The chart at one width on any screen, with its headings above and its notes below. */
async function saveImage(answer, format) {
  const { data, layout } = figureOf(answer, IMAGE_WIDTH, null);
  const heading = linesOf(answer.heading, 85).map((line) => `<b>${plain(line)}</b>`);
  const subheading = linesOf(answer.subheading, 125).map(plain);
  const source = `${say("Source")}: ${DATA.title}. ${say("See its report for methods and limits.")}`;
  const notes = [...DATA.graveWarnings, ...answer.notes, source].flatMap((note) => linesOf(note, 150)).map(plain);
  const above = 22 * (heading.length + subheading.length) + 38 + (layout.showlegend ? 50 : 0);
  const below = 15 * notes.length + (layout.xaxis?.visible === false || layout.geo ? 24 : 76);
  const height = layout.height + above + below;
  const margin = { l: Math.max(layout.margin.l, 16), r: 20, t: layout.margin.t + above, b: layout.margin.b + below };
  const title = {
    text: heading.join("<br>"),
    subtitle: { text: subheading.join("<br>"), font: { size: 13, color: SOFT } },
    font: { size: 17 },
    x: 0.016,
    y: 1 - 16 / height,
    yanchor: "top",
  };
  const footer = {
    text: notes.join("<br>"),
    font: { size: 11, color: SOFT },
    align: "left",
    showarrow: false,
    xref: "paper",
    x: 1,
    xanchor: "right",
    width: IMAGE_WIDTH - 40,
    yref: "paper",
    y: 0,
    yanchor: "bottom",
    yshift: 8 - margin.b,
  };
  const figure = {
    data,
    layout: { ...layout, height, margin, title, annotations: [...(layout.annotations ?? []), footer] },
  };
  const size = { width: IMAGE_WIDTH, height, scale: format === "png" ? 2 : 1 };
  const image = await Plotly.toImage(figure, { format, ...size, imageDataOnly: true });
  const bytes = format === "png" ? unpacked({ type: "uint8", bytes: image }) : image;
  save(new Blob([bytes], { type: format === "png" ? "image/png" : "image/svg+xml" }), `${answer.fileName}.${format}`);
}
