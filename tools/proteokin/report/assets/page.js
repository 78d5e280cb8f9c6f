"use strict";

const FIRST_ROWS = 15, MORE_ROWS = 200;
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

function element(tag, className, text) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  if (text) made.textContent = text;
  return made;
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function setUp(section, data) {
  const [search, count, more, body] = ["input", ".count", ".more", "tbody"].map((name) => section.querySelector(name));
  const texts = data.rows.map((row) => row.join(" ").toLowerCase());
  const order = data.rows.map((_, index) => index);
  let shown = FIRST_ROWS;

  async function toggle(line, index) {
    const wasOpen = line.getAttribute("aria-expanded") === "true";
    line.setAttribute("aria-expanded", !wasOpen);
    if (wasOpen) return line.nextSibling.remove();
    const holder = element("tr", "plots"), cell = holder.insertCell(), figures = element("div", "figures");
    cell.colSpan = data.columns.length;
    cell.append(figures);
    line.after(holder);
    const plots = await unpack(data.packs[Math.floor(index / data.rowsInAPack)]);
    // The only markup that is not in the page itself. Every name in it was escaped when it was drawn.
    figures.innerHTML = plots[index % data.rowsInAPack] || "There is no plot for this row.";
  }

  function lineOf(index) {
    const cells = data.rows[index], [status, reason] = cells.slice(-2), line = element("tr", "row"), last = element("td");
    line.append(...cells.slice(0, -2).map((cell, column) => element("td", data.numeric[column] ? "number" : "", cell)), last);
    last.append(element("span", `status ${status}`, status), " ", reason);
    line.tabIndex = 0;
    line.addEventListener("click", () => toggle(line, index));
    line.addEventListener("keydown", (event) => event.key === "Enter" && toggle(line, index));
    return line;
  }

  function draw() {
    const words = search.value.toLowerCase().split(/\s+/);
    const matching = order.filter((index) => words.every((word) => texts[index].includes(word)));
    body.replaceChildren(...matching.slice(0, shown).map(lineOf));
    count.textContent = `${Math.min(shown, matching.length)} of ${matching.length} rows`;
    more.hidden = matching.length <= shown;
  }

  function sortBy(heading, column) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = data.numeric[column] ? (a, b) => parseFloat(a) - parseFloat(b) : byName;
    order.sort((first, second) => {
      const a = data.rows[first][column], b = data.rows[second][column];
      return (a === "") - (b === "") || (a && sign * compare(a, b)) || first - second; // empty cells last
    });
    draw();
  }

  const head = section.querySelector("thead").insertRow();
  data.columns.forEach((title, column) => {
    const heading = head.appendChild(element("th"));
    heading.append(element("button", "", title));
    heading.addEventListener("click", () => sortBy(heading, column));
  });
  search.addEventListener("input", draw);
  more.addEventListener("click", () => { shown += MORE_ROWS; draw(); });
  draw();
}

for (const source of document.querySelectorAll('script[type="application/json"]')) {
  setUp(source.parentNode, JSON.parse(source.textContent));
}
