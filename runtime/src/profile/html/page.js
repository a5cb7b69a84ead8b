// Renders the report. Text from the program is always inserted as text, never as markup.
"use strict";

const ROW_PIXELS = 24;
const MIN_FRAME_SHARE = 0.001;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const grouped = (count) => BigInt(count).toLocaleString("en");
const seconds = (time) => `${time.toFixed(3)} s`;
const percent = (time) => `${((100 * time) / (data.sampled || 1)).toFixed(1)}%`;

// Every line that is shown, and an index by `file:line`.
const lines = data.files.flatMap((file, index) =>
  file.lines.map(([number, text, figures]) => {
    return { file, number, text, figures, location: `${file.name}:${number}`, id: `f${index}-${number}` };
  }),
);
const linesByLocation = new Map(lines.map((line) => [line.location, line]));

function drawHeading() {
  document.title = byId("title").textContent = `Profile of ${data.title}`;
  byId("ending").textContent = data.ending + (data.sampled ? "" : "; too short to sample");
  const waits = data.waits.filter(([, time]) => time >= 0.005);
  const figures = [
    ["work", seconds(data.seconds)],
    ["to compile", seconds(data.compile_seconds)],
    ...data.activities.map(([label, time]) => [label, percent(time)]),
    ...waits.map(([name, time]) => [`waiting for ${name}`, seconds(time)]),
    ...data.costs.map(([label, count]) => [label, grouped(count)]),
  ];
  for (const [label, value] of figures) {
    byId("figures").append(element("div", {}, element("dt", {}, label), element("dd", {}, value)));
  }
  byId("theme").onclick = () => {
    const style = document.documentElement.style;
    const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    style.colorScheme = (style.colorScheme || preferred) === "dark" ? "light" : "dark";
  };
}

function callTree() {
  const frame = (name, parent) => ({ name, parent, time: 0, children: new Map() });
  const root = frame("all", null);
  for (const [names, time] of data.stacks) {
    let node = root;
    node.time += time;
    for (const name of names) {
      if (!node.children.has(name)) node.children.set(name, frame(name, node));
      node = node.children.get(name);
      node.time += time;
    }
  }
  return root;
}

function frameButton(node, root) {
  const line = node.children.size === 0 ? linesByLocation.get(node.name) : undefined;
  const label = line ? `${node.name}  ${line.text.trim()}` : node.name;
  const share = ((100 * node.time) / root.time).toFixed(1);
  const title = `${label}\n${seconds(node.time / 1e6)}, ${share}%`;
  const button = element("button", { type: "button", title, className: line ? "line" : "" }, label);
  button.onclick = () => (line ? (location.hash = line.id) : drawFlame(node, root));
  const hash = [...node.name].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 997, 0);
  button.style.setProperty("--hue", 8 + (hash % 42));
  return button;
}

function drawFlame(focus, root) {
  const flame = byId("flame");
  flame.replaceChildren();
  let rows = 0;
  const place = (node, depth, left, width) => {
    const button = flame.appendChild(frameButton(node, root));
    const [top, x, span] = [`${depth * ROW_PIXELS}px`, `${100 * left}%`, `${100 * width}%`];
    Object.assign(button.style, { top, left: x, width: span });
    rows = Math.max(rows, depth + 1);
    return button;
  };
  const descend = (node, depth, left) => {
    if (node.time / focus.time < MIN_FRAME_SHARE) return;
    place(node, depth, left, node.time / focus.time);
    for (const child of [...node.children.values()].sort((a, b) => b.time - a.time)) {
      descend(child, depth + 1, left);
      left += child.time / focus.time;
    }
  };

  const above = [];
  for (let node = focus.parent; node; node = node.parent) above.unshift(node);
  above.forEach((node, depth) => place(node, depth, 0, 1).classList.add("above"));
  descend(focus, above.length, 0);
  flame.style.height = `${rows * ROW_PIXELS}px`;
}

// A column has a heading, a sort key, a function that shows a row, and optionally a CSS class.
const timeColumn = (head, key) => ({ head, key, show: (row) => percent(key(row)) });
const countColumn = (head, count) => ({ head, key: (row) => BigInt(count(row)), show: (row) => grouped(count(row)) });
const nameColumn = (head, key, show = key, className = "name") => ({ head, key, show, className });

const figureColumns = (countHead, costHeads) => [
  timeColumn("self", (row) => row.figures.own),
  timeColumn("total", (row) => row.figures.total),
  ...(data.has_counts ? [countColumn(countHead, (row) => row.figures.count)] : []),
  ...costHeads.map((head, index) => countColumn(head, (row) => row.figures.costs[index])),
];

// The share of a row's own time that went to each activity.
const activityColumns = data.activities.map(([head], index) => {
  const key = (row) => row.figures.activities[index] / (row.figures.own || 1);
  return { head, key, show: (row) => (row.figures.own > 0 ? `${(100 * key(row)).toFixed(0)}%` : "") };
});

const cell = (tag, column, content) => element(tag, { className: column.className ?? "" }, content);

function section(title, heads, body) {
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body);
  return element("section", {}, element("h2", {}, title), element("div", { className: "scroll" }, table));
}

function drawTable(title, columns, rows) {
  if (rows.length === 0) return;
  const body = element("tbody");
  const heads = columns.map((column) => cell("th", column, element("button", { type: "button" }, column.head)));
  const sortBy = (index) => {
    const { key, className } = columns[index];
    const current = heads[index].ariaSort;
    const ascends = current ? current === "descending" : Boolean(className);
    heads.forEach((head) => (head.ariaSort = null));
    heads[index].ariaSort = ascends ? "ascending" : "descending";
    rows.sort((a, b) => (ascends ? 1 : -1) * ((key(a) > key(b)) - (key(a) < key(b))));
    const draw = (row) => element("tr", {}, ...columns.map((column) => cell("td", column, column.show(row))));
    body.replaceChildren(...rows.map(draw));
  };
  heads.forEach((head, index) => (head.onclick = () => sortBy(index)));
  sortBy(0);
  byId("tables").append(section(title, heads, body));
}

function drawTables() {
  const ran = lines.map((line, order) => ({ ...line, order }));
  const link = (line) => element("a", { href: `#${line.id}` }, line.location);
  const source = nameColumn("source", (line) => line.text.trim(), undefined, "code");
  drawTable(
    "Lines",
    [...figureColumns("count", data.line_costs), nameColumn("line", (line) => line.order, link), source],
    ran.filter(({ figures }) => figures && (figures.count !== "0" || figures.total > 0)),
  );
  drawTable(
    "Why lines are slow",
    [
      timeColumn("self", (line) => line.figures.own),
      ...activityColumns,
      ...data.engine_costs.map((head, index) => countColumn(head, (line) => line.figures.engine_costs[index])),
      nameColumn("line", (line) => line.order, link),
    ],
    ran.filter(({ figures }) => figures && (figures.own > 0 || figures.engine_costs.some((cost) => cost !== "0"))),
  );
  drawTable(
    "Functions",
    [...figureColumns("calls", []), nameColumn("function", (row) => row.name)],
    data.functions.map(([name, figures]) => ({ name, figures })),
  );
  const [name, count, destroyed] = [0, 1, 2].map((index) => (row) => row[index]);
  drawTable(
    "Side exits",
    [countColumn("count", (row) => row[2]), nameColumn("line", name), nameColumn("reason", (row) => row[1])],
    data.side_exits,
  );
  const counts = countColumn("count", count);
  drawTable("Arrows", [counts, countColumn("destroyed", destroyed), nameColumn("arrow", name)], data.arrows);
  drawTable("Opcodes", [counts, nameColumn("opcode", name)], data.opcodes);
}

function drawSources() {
  const hottest = lines.reduce((max, line) => Math.max(max, line.figures?.own ?? 0), 1e-9);
  const figures = figureColumns("count", data.line_costs);
  const text = [nameColumn("", (line) => line.number, undefined, "number"), nameColumn("", (line) => line.text, undefined, "code")];
  const bodies = new Map(data.files.map((file) => [file, element("tbody")]));
  lines.forEach((line, index) => {
    const row = element("tr", { id: line.id });
    row.append(...figures.map((column) => cell("td", column, line.figures ? column.show(line) : "")));
    row.append(...text.map((column) => cell("td", column, column.show(line))));
    row.classList.toggle("after-gap", line.number > 1 && lines[index - 1]?.number !== line.number - 1);
    row.classList.toggle("never", data.has_counts && line.figures?.count === "0" && line.figures.total === 0);
    if (line.figures?.own > 0) {
      row.classList.add("hot");
      // The square root keeps a warm line visible beside a very hot one.
      row.style.setProperty("--share", `${85 * Math.sqrt(line.figures.own / hottest)}%`);
    }
    bodies.get(line.file).append(row);
  });
  for (const [file, body] of bodies) {
    const heads = [...figures, ...text].map((column) => cell("th", column, column.head));
    byId("sources").append(section(file.name, heads, body));
  }
}

const tree = callTree();
drawHeading();
drawFlame(tree, tree);
drawTables();
drawSources();
