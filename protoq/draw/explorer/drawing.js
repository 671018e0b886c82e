// Draws one page of a subcircuit, whose rows and columns are already chosen, folded to the room there is.

const BOX = 22;
const GAP = 11;
const LEAD = 10;
const SIGN_WIDTHS = { dot: 8, target: 14, cross: 10, ground: 14, barrier: 4, meter: 26 };
const ruler = document.createElement("canvas").getContext("2d");
const textWidths = new Map();

function textWidth(text, size = 13) {
  const key = `${size} ${text}`;
  if (!textWidths.has(key)) {
    ruler.font = `${size}px ${getComputedStyle(document.body).fontFamily}`;
    textWidths.set(key, ruler.measureText(text).width);
  }
  return textWidths.get(key);
}

function faceOf(form, text) {
  if (form === "gate") return text.replace(/^(S|T|SX)dg$/, "$1†").replace(/\^(\d+)/, (_, power) => raised(power));
  return text.replace(/ ×1(0{6,})$/, (_, zeros) => ` ×10${raised(zeros.length)}`);
}

const widest = (texts, size) => texts.reduce((most, text) => Math.max(most, textWidth(text, size)), 0);
const portsWidth = (ports) => (ports.length ? widest(ports, 10.5) + 6 : 0);

function symbolWidth([form, , height, text, ports]) {
  if (form in SIGN_WIDTHS) return SIGN_WIDTHS[form];
  const face = textWidth(faceOf(form, text));
  if (form === "state") return face + 6;
  // A tall box with labelled wires has its name between two of them.
  const inside = height % 2 ? face + portsWidth(ports) : Math.max(face, portsWidth(ports));
  return Math.max(inside + (form === "block" ? 18 : 10), BOX);
}

function drawSymbol(symbol, x, yOf) {
  const [form, top, height, text, ports] = symbol;
  const [first, last, width] = [yOf(top), yOf(top + height - 1), symbolWidth(symbol)];
  const [y, left] = [(first + last) / 2, x - width / 2];
  const stroke = (path) => svg("path", { d: `M${x} ${y}${path}` });
  const box = () => svg("rect", { class: `face ${form}`, x: left, y: first - BOX / 2, width, height: last - first + BOX, rx: 3 });
  switch (form) {
    case "dot": return [svg("circle", { class: form, cx: x, cy: y, r: 3 })];
    case "target": return [svg("circle", { class: form, cx: x, cy: y, r: 7 }), stroke("m-7 0h14m-7 -7v14")];
    case "cross": return [stroke("m-5 -5l10 10m0 -10l-10 10")];
    case "ground": return [stroke("m0 -7v14m3 -11.5v9m3 -6.5v4")];
    case "barrier": return [svg("rect", { class: form, x: left, y: y - 15, width, height: 30 })];
    case "meter": return [box(), stroke("m-9 5a9.3 9.3 0 0 1 18 0m-9 1l6 -13")];
    case "state": return [svg("text", { x, y }, text)];
  }
  const name = svg("text", { x: x + (height % 2) * portsWidth(ports) / 2, y }, faceOf(form, text));
  return [box(), name, ...ports.map((port, i) => svg("text", { class: "small", x: left + 5, y: yOf(top + i) }, port))];
}

function drawMark(mark, index, x, yOf) {
  const [, number, symbols, links] = mark;
  const gate = gates[number];
  const callee = parts[gate.opens];
  const [top, bottom] = [yOf(symbols[0][1]), yOf(symbols.at(-1)[1] + symbols.at(-1)[2] - 1)];
  const width = Math.max(...symbols.map(symbolWidth)) + 8;
  const upright = ([from, to, classical]) =>
    svg("path", { d: (classical ? [-1.5, 1.5] : [0]).map((shift) => `M${x + shift} ${yOf(from)}V${yOf(to)}`).join("") });
  return svg(
    "g",
    {
      class: `mark${callee ? " call" : gate.line !== undefined && gate.t !== "0" ? " costly" : ""}`,
      role: "button",
      tabindex: callee || index === 0 ? 0 : -1,
      "aria-label": callee ? `Open ${gate.title}` : gate.title,
      "data-index": index,
      "data-gate": number,
      "data-key": callee ? nameKey(callee.name) : lineKey(gate.line),
      style: callee ? { "--hue": hues.get(callee.name) } : {},
    },
    svg("title", {}, gate.title),
    svg("rect", { class: "halo", x: x - width / 2, y: top - 14, width, height: bottom - top + 28, rx: 5 }),
    ...links.map(upright),
    ...symbols.flatMap((symbol) => drawSymbol(symbol, x, yOf)),
  );
}

// As few folds as the room allows, made as narrow as they can be, so that the last is not a stub.
function evenFolds(widths, room) {
  const foldsAt = (most) => {
    const starts = [0];
    let used = 0;
    widths.forEach((width, column) => {
      if (used && used + width > most) [starts[starts.length], used] = [column, 0];
      used += width;
    });
    return starts;
  };
  let starts = foldsAt(room);
  while (starts.length > 1 && room > 1 && foldsAt(room * 0.98).length === starts.length) starts = foldsAt((room *= 0.98));
  return starts.map((start, i) => [start, starts[i + 1] ?? widths.length]);
}

function drawPage(drawing, labels, room, goesOn, isExcerpt) {
  const reaches = Array(drawing.columns).fill(GAP);
  for (const [column, , symbols] of drawing.marks) {
    reaches[column] = Math.max(reaches[column], ...symbols.map((symbol) => symbolWidth(symbol) + GAP));
  }
  const widths = [...reaches];
  for (const [column, , text] of drawing.tags) {
    widths[column] = Math.max(widths[column], reaches[column] + textWidth(text, 10.5) + 6);
  }
  const left = widest(labels) + 8 + LEAD;
  const right = Math.max(widest(Object.values(drawing.outputs), 10.5), 12) + 8 + LEAD;
  const sheet = { drawing, labels, reaches, widths, left, right, goesOn, isExcerpt, pitch: drawing.rows > 12 ? 28 : 36 };
  const folds = evenFolds(widths, room - left - right).map(([start, stop]) => drawFold(sheet, start, stop));
  // A small circuit is shown larger.
  const scale = folds.length === 1 && drawing.rows <= 12 ? Math.min(Math.max(room / folds[0].viewBox.baseVal.width, 1), 1.6) : 1;
  for (const fold of folds) fold.setAttribute("width", Math.floor(fold.viewBox.baseVal.width * scale));
  return folds;
}

function drawFold({ drawing, labels, reaches, widths, left, right, goesOn, isExcerpt, pitch }, start, stop) {
  const marks = [...drawing.marks.entries()].filter(([, [column]]) => column >= start && column < stop);
  const used = new Set();
  const states = new Map();
  for (const [, [column, , symbols]] of marks) {
    for (const symbol of symbols) {
      for (let row = symbol[1]; row < symbol[1] + symbol[2]; row++) used.add(row);
      if (symbol[0] === "state") states.set(`${column} ${symbol[1]}`, symbolWidth(symbol) / 2);
    }
  }
  const wires = drawing.wires.filter(([row, from, to]) => from < stop && to >= start && (!isExcerpt || used.has(row)));
  for (const [row] of wires) used.add(row);
  const places = new Map([...used].sort((a, b) => a - b).map((row, i) => [row, 18 + i * pitch]));
  const yOf = (row) => places.get(row);
  const edges = [left];
  for (let column = start; column < stop; column++) edges.push(edges.at(-1) + widths[column]);
  const centre = (column) => edges[column - start] + reaches[column] / 2;
  const end = edges.at(-1) + LEAD;
  const fold = svg("svg", { viewBox: `0 0 ${end + right - LEAD} ${36 + (used.size - 1) * pitch}`, role: "group" });
  for (const [row, from, to, kind, bundled] of wires) {
    const y = yOf(row);
    const x1 = from < start ? left - LEAD : centre(from) + (states.get(`${from} ${row}`) ?? 0);
    const x2 = to >= stop ? end : centre(to) - (states.get(`${to} ${row}`) ?? 0);
    const d = (kind === "bit" ? [-1.5, 1.5] : [0]).map((shift) => `M${x1} ${y + shift}H${x2}`).join("");
    fold.append(svg("path", { class: `${kind}${bundled && kind !== "bit" ? " bundle" : ""}`, d }));
    const label = { class: from < start ? "label" : "label unborn", x: left - LEAD - 6, y };
    if (labels[row]) fold.append(svg("text", label, labels[row]));
    const ending = stop < drawing.columns || goesOn ? "⋯" : drawing.outputs[row];
    if (to >= stop && ending) fold.append(svg("text", { class: "small", x: end + 5, y }, ending));
  }
  for (const [column, row, text] of drawing.tags.filter(([column, row]) => column >= start && column < stop && used.has(row))) {
    const [x, y] = [edges[column - start] + reaches[column] + 2, yOf(row)];
    if (text[0] === "/") fold.append(svg("path", { d: `M${x - 3} ${y + 6}l6 -12` }));
    fold.append(svg("text", { class: "small", x: x + 5 * (text[0] === "/"), y: y - 8 }, text.replace(/^\//, "")));
  }
  for (const [index, mark] of marks) fold.append(drawMark(mark, index, centre(mark[0]), yOf));
  return fold;
}
