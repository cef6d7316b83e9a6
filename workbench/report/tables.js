// Every table sorts by its headings, and a long one has a filter. A link opens the folds around its target.
"use strict";
{
  const FEWEST_TO_FILTER = 9;
  const collator = new Intl.Collator("en", { numeric: true });

  function sortBy(table, heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const number = text => Number(text.replace("inf", "Infinity"));
    const order = heading.classList.contains("number") ? (a, b) => number(a) - number(b) : collator.compare;
    const rows = [...table.tBodies[0].rows].sort((first, second) => {
      const [a, b] = [first, second].map(row => row.cells[heading.cellIndex].textContent.trim());
      return !a || !b ? !a - !b : sign * order(a, b);  // empty cells go last either way
    });
    table.tBodies[0].append(...rows);
  }

  // So that "muller" finds Müller, and "co2" CO₂.
  const folded = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

  function addFilter(table) {
    const box = Object.assign(document.createElement("div"), { className: "filter" });
    const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter the rows" });
    const count = document.createElement("output");
    input.setAttribute("aria-label", input.placeholder);
    input.addEventListener("input", () => {
      const words = folded(input.value).split(/\s+/).filter(Boolean), rows = [...table.tBodies[0].rows];
      for (const row of rows) {
        const text = folded([...row.cells].map(cell => cell.textContent).join(" "));
        row.hidden = !words.every(word => text.includes(word));
      }
      count.textContent = words.length ? `${rows.filter(row => !row.hidden).length} of ${rows.length} rows` : "";
    });
    box.append(input, count);
    table.parentNode.before(box);
  }

  for (const table of document.querySelectorAll("table")) {
    for (const heading of table.tHead.rows[0].cells) {
      const button = Object.assign(document.createElement("button"), { type: "button" });
      button.append(...heading.childNodes);
      button.addEventListener("click", () => sortBy(table, heading));
      heading.append(button);
    }
    if (table.tBodies[0].rows.length >= FEWEST_TO_FILTER) addFilter(table);
  }

  function reveal(hash) {
    const target = document.getElementById(hash.slice(1));
    for (let fold = target?.closest("details"); fold; fold = fold.parentNode.closest("details")) fold.open = true;
    target?.scrollIntoView();
  }
  // A second click on the same link changes no hash.
  addEventListener("click", event => reveal(event.target.closest?.("a[href^='#']")?.hash ?? ""));
  addEventListener("hashchange", () => reveal(location.hash));
  reveal(location.hash);
}
