// A view's table. It is one stop for the Tab key, and the arrow keys move within it.

const ROWS_AT_FIRST = 200;

function tableRow(cell, { columns, isTree, cells }, has) {
  const isTotal = columns.every((name) => cell.labels[name] === ALL || name === "measure");
  const headers = columns
    .map((name) => wordsOf(name, cell.labels[name]))
    .map((words) => element("th", { scope: "row", className: words.length <= 10 ? "short" : "" }, words));
  if (isTree)
    headers[0].style.paddingLeft = `${0.3 + 0.8 * (levelOf(cell.labels.cause) - levelOf(cells[0].labels.cause))}rem`;
  const limits = hasInterval(cell)
    ? [element("span", {}, shown(cell.lower)), ` ${say("to")} `, element("span", {}, shown(cell.upper))]
    : [];
  const row = element(
    "tr",
    { className: isTotal ? "total" : "" },
    has.ranks && element("td", { className: "n rank" }, String(cell.rank ?? "")),
    ...headers,
    element("td", { className: "n" }, element("button", { type: "button", tabIndex: -1 }, numberInWords(cell))),
    has.intervals && element("td", { className: "n interval" }, ...limits),
    has.caveats && element("td", { className: "caveats" }, caveatsInWords(cell)),
  );
  row.dataset.key = cell.key;
  return row;
}

function showTable(content, quantity, rowCount = ROWS_AT_FIRST) {
  const { cells, columns } = content;
  const has = {
    ranks: cells.some((cell) => cell.rank),
    intervals: cells.some(hasInterval),
    caveats: cells.some(caveatsInWords),
  };
  const heading = (words, className = "") => element("th", { scope: "col", className }, words);
  const headings = element(
    "tr",
    {},
    has.ranks && heading(say("Rank"), "n"),
    ...columns.map((name) => heading(titleOf(name))),
    heading(quantity, "n"),
    has.intervals && heading(say(kindOfIntervals(cells).name), "n"),
    has.caveats && heading(say("Caveats"), "caveats"),
  );
  const rows = cells.slice(0, rowCount).map((cell) => tableRow(cell, content, has));
  byId("table").replaceChildren(element("thead", {}, headings), element("tbody", {}, ...rows));
  byId("more-rows").hidden = rows.length === cells.length;
  byId("more-rows").textContent = say("Show all {} rows", shown(cells.length));
}

const tableRows = () => [...byId("table").tBodies[0].rows];

function markInTable(key) {
  const rows = tableRows();
  const chosen = rows.find((row) => row.dataset.key === key);
  for (const row of rows) {
    row.classList.toggle("chosen", row === chosen);
    row.querySelector("button").tabIndex = row === (chosen ?? rows[0]) ? 0 : -1;
  }
}

/** Where a key leads among `count` things; undefined for any other key. */
function placeAfterKey(event, place, count) {
  const wanted = {
    ArrowDown: place + 1,
    ArrowRight: place + 1,
    ArrowUp: place - 1,
    ArrowLeft: place - 1,
    Home: 0,
    End: count - 1,
  };
  if (event.altKey || event.metaKey || !Object.hasOwn(wanted, event.key)) return undefined;
  event.preventDefault();
  return Math.max(0, Math.min(count - 1, wanted[event.key]));
}
