// The treemap and the map, as figures for plotly.js.

const TREEMAP_HEIGHT = 600;
/** In square pixels. In less, Plotly would shrink the text to a smudge. */
const LEAST_AREA = { forText: 2600, forParts: 14000 };

/** A colour mixed with white. */
function tint(colour, share) {
  const channels = colour.match(/\w\w/g).map((pair) => Math.round(255 - share * (255 - parseInt(pair, 16))));
  return `rgb(${channels})`;
}

/**
 * Each box with the cause that holds it. A group that is split has no area of its own, but takes up what its shown
 * parts do: with its own figure as its area, it would leave a remainder the size of the hidden causes.
 */
function boxesOf(cells, frame) {
  const largest = Math.max(...cells.map((cell) => cell.estimate || 0));
  const levels = frame.width < NARROW ? 2 : 3;

  function boxes(cell, holder, depth) {
    const { cause } = cell.labels;
    const area = (cell.estimate / largest) * frame.width * TREEMAP_HEIGHT;
    const opens = !(area > 0) || (depth < levels && area >= LEAST_AREA.forParts);
    const parts = opens ? cells.filter((each) => each !== cell && parentOf(each.labels.cause) === cause) : [];
    const inside = parts.flatMap((part) => boxes(part, cause, depth + 1));
    const isGroup = inside.length > 0;
    return isGroup || area > 0 ? [{ cell, cause, holder, depth, isGroup, area }, ...inside] : [];
  }

  return boxes(cells[0], null, 0);
}

function boxColour({ cause, depth }) {
  if (cause === ALL) return "#f3f6f9";
  const hues = DATA.colours.filter((colour) => colour !== "#000000");
  const groups = partsOf("cause").filter((each) => parentOf(each) === ALL);
  return tint(
    hues[groups.findIndex((group) => isWithin(cause, group)) % hues.length],
    Math.max(0.72 - 0.15 * depth, 0.15),
  );
}

function boxLabel({ cell, cause, isGroup, area }) {
  if (area < LEAST_AREA.forText) return "";
  const [name, figure] = [wordsOf("cause", cause), plain(numberInWords(cell))];
  return isGroup ? `${wrapped(name, 32, 1)}: ${figure}` : `${wrapped(name, 14, 5)}<br><b>${figure}</b>`;
}

function treemap({ cells }, frame) {
  const boxes = boxesOf(cells, frame);
  const idOf = (cause) => (cause === null ? "" : `box ${labelsOf("cause").indexOf(cause)}`);
  const isChosen = boxes.map(({ cell }) => cell.key === frame.chosen);
  const trace = {
    type: "treemap",
    ids: boxes.map(({ cause }) => idOf(cause)),
    parents: boxes.map(({ holder }) => idOf(holder)),
    labels: boxes.map(boxLabel),
    values: boxes.map(({ cell, isGroup }) => (isGroup ? 0 : cell.estimate)),
    branchvalues: "remainder",
    textinfo: "label",
    textfont: { color: INK, size: 13 },
    pathbar: { visible: false },
    tiling: { pad: 1 },
    marker: {
      colors: boxes.map(boxColour),
      pad: { t: 21, l: 2, r: 2, b: 2 },
      line: { color: isChosen.map((is) => (is ? INK : "#8793a0")), width: isChosen.map((is) => (is ? 2 : 0.5)) },
    },
    ...pointsOf(
      boxes.map(({ cell }) => cell),
      frame,
    ),
  };
  const layout = { ...baseLayout(TREEMAP_HEIGHT), margin: { l: 2, r: 2, t: 2, b: 2 } };
  return {
    data: boxes.length ? [trace] : [],
    layout: { ...layout, xaxis: { visible: false }, yaxis: { visible: false } },
  };
}

// ColorBrewer's YlGnBu and PuOr, which people with colour blindness can read.
const RISING = ["#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#0c2c84"];
const DIVERGING = ["#542788", "#998ec3", "#d8daeb", "#f7f7f7", "#fee0b6", "#f1a340", "#b35806"];
const asScale = (colours) => colours.map((colour, at) => [at / (colours.length - 1), colour]);

/** The shapes are already flat. They are laid on a small patch of the equator, where degrees are square. */
const SHAPES =
  DATA.map &&
  (() => {
    const degrees = 4 / Math.max(DATA.map.width, DATA.map.height);
    const ringOf = (flat) =>
      Array.from({ length: flat.length / 2 }, (_, at) => [flat[2 * at] * degrees, flat[2 * at + 1] * degrees]);
    const features = DATA.map.shapes.map(({ name, polygons }, at) => ({
      type: "Feature",
      id: `shape ${at}`,
      properties: { region: name },
      geometry: { type: "MultiPolygon", coordinates: polygons.map((rings) => rings.map(ringOf)) },
    }));
    return { features, east: DATA.map.width * degrees, north: DATA.map.height * degrees };
  })();

// Plotly would otherwise ask for its world map, even where none of it is drawn.
window.PlotlyGeoAssets = { topojson: { world_110m: { type: "Topology", objects: {}, arcs: [] } } };

function choropleth({ cells }, frame) {
  const byRegion = new Map(cells.map((cell) => [cell.labels.region, cell]));
  byRegion.delete(UNKNOWN); // it is no place, whatever a shape is called
  const cellOf = (shape) => byRegion.get(shape.properties.region);
  const layer = (features, colour, more) => ({
    type: "choropleth",
    geojson: { type: "FeatureCollection", features },
    locations: features.map((shape) => shape.id),
    z: features.map(() => 0),
    colorscale: asScale([colour, colour]),
    showscale: false,
    hoverinfo: "skip",
    marker: { line: { color: SOFT, width: SHAPES.features.length > 300 ? 0.15 : 0.6 } },
    ...more,
  });
  const coloured = SHAPES.features.filter((shape) => cellOf(shape)?.hasNumber);
  const blank = SHAPES.features.filter((shape) => cellOf(shape)?.hasNumber === false);
  const figures = coloured.map((shape) => cellOf(shape).estimate);
  const hasNegatives = figures.some((figure) => figure < 0);
  const isNarrow = frame.width < NARROW;
  const data = [
    layer(
      SHAPES.features.filter((shape) => !cellOf(shape)),
      "#fff",
    ),
    layer(blank, GREY, pointsOf(blank.map(cellOf), frame)),
    layer(coloured, GREY, {
      z: figures,
      colorscale: asScale(hasNegatives ? DIVERGING : RISING),
      ...(hasNegatives ? { zmid: 0 } : new Set(figures).size === 1 && { zmin: 0, zmax: figures[0] || 1 }),
      showscale: true,
      colorbar: {
        title: { ...axisTitle(frame.quantity, 44), side: "top" },
        orientation: "h",
        y: 0,
        yanchor: "top",
        len: isNarrow ? 0.95 : 0.55,
        thickness: 12,
        outlinewidth: 0,
        nticks: isNarrow ? 4 : 6,
        tickangle: 0,
        exponentformat: "none",
        separatethousands: true,
      },
      ...pointsOf(coloured.map(cellOf), frame),
    }),
    layer(
      SHAPES.features.filter((shape) => frame.chosen && cellOf(shape)?.key === frame.chosen),
      "rgba(0,0,0,0)",
      {
        marker: { line: { color: INK, width: 2.5 } },
      },
    ),
  ].filter((trace) => trace.locations.length);
  const geo = {
    visible: false,
    projection: { type: "equirectangular" },
    lonaxis: { range: [-0.03, SHAPES.east + 0.03] },
    lataxis: { range: [-0.03, SHAPES.north + 0.03] },
  };
  const height = Math.min(500, Math.max(160, (frame.width * SHAPES.north) / SHAPES.east)) + 90;
  return { data, layout: { ...baseLayout(height), margin: { l: 4, r: 4, t: 4, b: 80 }, geo } };
}
