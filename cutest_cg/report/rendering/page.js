"use strict";
const collator = new Intl.Collator("en", { numeric: true });

// Failures and absent figures go last, whichever way a column is sorted.
function sortRows(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = table.tBodies[0];
  const keyed = Array.from(body.rows, (row) => {
    const { dataset, textContent } = row.cells[heading.cellIndex];
    return { row, last: dataset.order === "last", number: Number(dataset.order), textContent };
  });
  keyed.sort((a, b) => {
    if (a.last !== b.last) return a.last - b.last;
    const difference = a.number - b.number;
    return sign * (Number.isNaN(difference) ? collator.compare(a.textContent, b.textContent) : difference);
  });
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

function addFilter(table) {
  const input = document.createElement("input");
  const count = document.createElement("output");
  input.type = "search";
  input.placeholder = input.ariaLabel = "Filter rows";
  table.parentNode.before(input, count);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    const rows = Array.from(table.tBodies[0].rows);
    for (const row of rows) {
      const text = Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  });
}

for (const table of document.querySelectorAll("table")) {
  for (const heading of table.tHead.rows[0].cells) {
    heading.addEventListener("click", () => sortRows(table, heading));
  }
  if (table.tBodies[0].rows.length > 1) addFilter(table);
}
