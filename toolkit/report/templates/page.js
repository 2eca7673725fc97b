"use strict";

// Draws the departures of one path. `series` holds its cars, trucks and cost by interval.
function drawCurve(svg, horizon, series) {
  const [cars, trucks, cost] = series;
  const count = Math.max(cars.length, trucks.length, cost.length, 1);
  const indexes = [...Array(count).keys()];
  const both = indexes.map(i => (cars[i] || 0) + (trucks[i] || 0));
  const largest = values => values.reduce((a, b) => Math.max(a, b), 0);
  const peak = largest(both);
  const paid = largest(cost.filter((_, i) => both[i] > 1e-3 * peak));
  const rateTop = 1.15 * peak || 1;
  const costTop = 1.08 * Math.min(largest(cost), 2.5 * paid || Infinity) || 1;
  const [left, right, top, bottom] = [60, 1020, 24, 176];
  const x = i => left + (right - left) * i / count;
  const y = share => bottom - (bottom - top) * share;
  const brief = value => Number(value.toPrecision(3)).toLocaleString("en", {maximumFractionDigits: 9});

  const add = (tag, attributes, text = "") => {
    const element = document.createElementNS(svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    svg.append(element);
  };
  const write = (text, x, y, anchor) => add("text", {x, y, "text-anchor": anchor}, text);
  const area = rates =>
    `M${left},${bottom}${indexes.map(i => `V${y((rates[i] || 0) / rateTop)}H${x(i + 1)}`).join("")}V${bottom}Z`;

  svg.replaceChildren();
  add("path", {class: "trucks", d: area(both)});
  add("path", {class: "cars", d: area(cars)});
  const line = cost.map((value, i) => {
    const joined = i > 0 && cost[i - 1] <= costTop && value <= costTop;
    return `${joined ? "L" : "M"}${x(i + 0.5)},${y(value / costTop)}`;
  });
  add("path", {class: "cost", d: line.join("")});
  add("path", {class: "frame", d: `M${left},${top}V${bottom}H${right}V${top}`});
  for (const share of [0, 0.5, 1]) {
    write(brief(share * rateTop), left - 6, y(share) + 4, "end");
    write(brief(share * costTop), right + 6, y(share) + 4, "start");
  }
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    const time = horizon.start + share * (horizon.end - horizon.start);
    write(Number(time.toPrecision(6)), x(share * count), bottom + 17, "middle");
  }
  write("Departure rate: cars in blue, trucks in orange", left, 12, "start");
  write("Effective cost: the line", right, 12, "end");
}

function enableCurves(listing, rows) {
  const source = listing.querySelector("script");
  if (!source) return;
  const curves = JSON.parse(source.textContent);
  const choose = n => {
    listing.querySelector(".chosen")?.classList.remove("chosen");
    rows[n].classList.add("chosen");
    listing.querySelector(".curve p").textContent = curves.titles[n];
    drawCurve(listing.querySelector(".curve svg"), curves, curves.paths[n]);
  };
  curves.paths.forEach((_, n) => {
    rows[n].tabIndex = 0;
    rows[n].addEventListener("click", () => choose(n));
    rows[n].addEventListener("keydown", event => event.key === "Enter" && choose(n));
  });
  choose(0);
}

// Only the rows on view stay in the document, so a listing of any length remains quick.
function enableListing(listing) {
  const body = listing.querySelector("tbody");
  const rows = [...body.rows];
  const search = listing.querySelector("input");
  const pager = listing.querySelector(".pager");
  const button = name => pager.querySelector(`[name=${name}]`);
  const collator = new Intl.Collator(undefined, {numeric: true});
  let size = Number(listing.dataset.page), start = 0, sorted = rows, found = rows, texts;

  const show = () => {
    const shown = found.slice(start, start + size);
    body.replaceChildren();
    for (const row of shown) {
      row.hidden = false;
      body.append(row);
    }
    if (!pager) return;
    const [first, last, all] = [start + 1, start + shown.length, found.length].map(n => n.toLocaleString("en"));
    pager.querySelector("span").textContent = found.length ? `Rows ${first} to ${last} of ${all}` : "No row matches";
    button("previous").disabled = start === 0;
    button("next").disabled = button("more").disabled = start + size >= found.length;
  };
  const filter = () => {
    const words = (search?.value ?? "").toLowerCase().split(/\s+/).filter(Boolean);
    const text = row => [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase();
    if (words.length) texts ??= new Map(rows.map(row => [row, text(row)]));
    found = sorted.filter(row => words.every(word => texts.get(row).includes(word)));
    start = 0;
    show();
  };
  const sort = (heading, column) => {
    const numeric = heading.classList.contains("n");
    const was = heading.getAttribute("aria-sort");
    const down = was ? was === "ascending" : numeric;
    listing.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", down ? "descending" : "ascending");
    const key = text => (numeric ? parseFloat(text.replaceAll(",", "")) : text);
    const order = (a, b) => (down ? -1 : 1) * (numeric ? a - b : collator.compare(a, b));
    sorted = rows
      .map(row => [key(row.cells[column].textContent), row])
      .sort(([a], [b]) => Number.isNaN(a) - Number.isNaN(b) || order(a, b) || 0)
      .map(([, row]) => row);
    filter();
  };

  listing.querySelectorAll("th").forEach((heading, column) => {
    heading.addEventListener("click", () => sort(heading, column));
  });
  search?.addEventListener("input", filter);
  pager?.addEventListener("click", ({target: {name}}) => {
    if (name === "more") size *= 5;
    if (name === "next") start += size;
    if (name === "previous") start = Math.max(0, start - size);
    show();
  });
  enableCurves(listing, rows);
  show();
}

document.querySelectorAll(".listing").forEach(enableListing);
