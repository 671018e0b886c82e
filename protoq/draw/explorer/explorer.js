// What is open and what is chosen. The trail is kept in the address, so the browser's own Back button works too.

const state = { trail: [0], page: 0, metric: "size", line: null };
const openPart = () => parts[state.trail.at(-1)];
const pagesOf = (part) => part.pages ?? [];
const marks = () => [...byId("drawing").querySelectorAll(".mark")];

const lineCosts = new Map();
for (const { runs, lines } of parts) {
  for (const [line, size, t] of lines) {
    const known = lineCosts.get(lineKey(line)) ?? { size: 0n, t: 0n };
    lineCosts.set(lineKey(line), { size: known.size + BigInt(runs) * BigInt(size), t: known.t + BigInt(runs) * BigInt(t) });
  }
}

function go(trail, { page, line = null, from } = {}) {
  const pages = pagesOf(parts[trail.at(-1)]);
  const shows = (test) => pages.findIndex(([, , drawing]) => drawings[drawing].marks.some(([, gate]) => test(gates[gate])));
  const wanted = line ? (gate) => lineKey(gate.line) === lineKey(line) : (gate) => from !== undefined && gate.opens === from;
  const moved = String(trail) !== String(state.trail);
  Object.assign(state, { trail, line, page: page ?? Math.max(shows(wanted), 0) });
  history[moved ? "pushState" : "replaceState"](null, "", `#${trail.join("/")}${state.page ? `:${state.page + 1}` : ""}`);
  const focused = document.activeElement;
  show();
  const found = marks().find((mark) => wanted(gates[mark.dataset.gate]));
  if (found) found.focus();
  else if (!focused.isConnected || focused.disabled) byId("drawing").focus();
}

function readAddress() {
  const [path, page] = location.hash.slice(1).split(":");
  const trail = [0];
  for (const index of path.split("/").slice(1).map(Number)) {
    if (!parts[trail.at(-1)].calls.some(([callee]) => callee === index)) break;
    trail.push(index);
  }
  Object.assign(state, { trail, line: null, page: pagesOf(parts[trail.at(-1)])[page - 1] ? page - 1 : 0 });
  show();
}

function goBack(length = state.trail.length - 1) {
  if (length > 0) go(state.trail.slice(0, length), { from: state.trail[length] });
}

function turnTo(page) {
  if (pagesOf(openPart())[page]) go(state.trail, { page });
}

function show() {
  showHeader();
  showDrawing();
  showCosts();
  const part = openPart();
  if (state.line) showSource(state.line, "", null);
  else showSource(part.place, part.place ? `${part.name} is boxed here. Choose a gate to see its line.` : "Choose a gate to see its line.", null);
  light("same", state.line && lineKey(state.line));
}

function showHeader() {
  const part = openPart();
  const titles = state.trail.map((index) => parts[index].name + parts[index].form);
  const steps = titles.slice(0, -1).map((title, i) => html("button", { type: "button", onclick: () => goBack(i + 1) }, title));
  byId("trail").replaceChildren(...steps, html("h1", { "aria-current": "page" }, titles.at(-1)));
  byId("back").disabled = state.trail.length === 1;
  const totals = [["gates", part.size], ["T gates, decomposed", part.t], ["rotations", part.rotations], ["qubits", part.qubits]];
  byId("totals").replaceChildren(
    ...totals
      .filter(([name, count]) => name !== "rotations" || count !== "0")
      .map(([name, count]) => html("div", {}, html("dt", {}, name), html("dd", {}, showCount(count)))),
  );
  const share = showShare(BigInt(part.runs) * BigInt(part.size), BigInt(parts[0].size));
  const runs = part.runs === "1" ? "once" : `${showCount(part.runs)} times`;
  const listed = part.kinds.map(([name, count]) => `${showCount(count)} ${name}`).join(" · ");
  byId("about").textContent = state.trail.length > 1 ? `Runs ${runs} in all, which is ${share} of the gates.` : listed;
  byId("about").title = listed;
}

function showDrawing() {
  const [part, area] = [openPart(), byId("drawing")];
  const pages = pagesOf(part);
  const notes = part.phase ? [`Global phase: ${part.phase}`] : [];
  let folds = [];
  if (pages.length) {
    const [start, stop, drawing, labels] = pages[state.page];
    const [room, isExcerpt] = [area.clientWidth - 41, stop - start < part.operations];
    if (drawings[drawing].rows) folds = drawPage(drawings[drawing], labels, room, stop < part.operations, isExcerpt);
    else notes.push("No wires and no gates.");
    const next = pages[state.page + 1]?.[0] ?? part.operations;
    if (isExcerpt) notes.push("Wires that these gates do not touch are left out, and so is the order of the outputs.");
    if (next > stop) notes.push(`The next ${plural(next - stop, "operation")} did not fit in this file.`);
    byId("position").textContent = `${showCount(start + 1)}–${showCount(stop)} of ${plural(part.operations, "operation")}`;
  } else {
    const kinds = part.kinds.map(([name, count]) => `${showCount(count)} ${name}`).join(", ");
    notes.push(`There was no room in this file to draw this subcircuit. It has ${kinds || "no gates"}.`);
    const namesake = parts.findIndex((other) => other.name === part.name && other.pages);
    if (namesake >= 0) notes.push(`Costlier subcircuits called ${part.name} are drawn.`);
  }
  byId("pager").hidden = !pages.length || pages[0][1] - pages[0][0] === part.operations;
  Object.assign(byId("slider"), { max: pages.length - 1, value: state.page });
  byId("previous").disabled = state.page === 0;
  byId("next").disabled = state.page >= pages.length - 1;
  area.replaceChildren(...folds, ...notes.map((note) => html("p", {}, note)));
  area.scrollTo(0, 0);
}

function showCosts() {
  for (const button of byId("metric").children) button.setAttribute("aria-pressed", button.dataset.metric === state.metric);
  drawFlame(state.trail, state.metric);
}

function showSource(line, about, columns) {
  state.source = [line, about, columns];
  byId("chosen").textContent = about;
  byId("chosen").hidden = !about;
  byId("place").textContent = line ? `${sources[line[0]].name}:${line[1]}` : "";
  const rows = [];
  for (let number = line ? line[1] - 4 : 1; line && number <= line[1] + 4; number++) {
    const text = lineText([line[0], number]);
    if (text === undefined) continue;
    const [letters, here] = [[...text], number === line[1]];
    const piece = (...range) => letters.slice(...range).join("");
    const code = here && columns ? [piece(0, columns[0]), html("mark", {}, piece(...columns)), piece(columns[1])] : [text];
    const cost = lineCosts.get(lineKey([line[0], number]))?.[state.metric];
    const share = cost ? showShare(cost, BigInt(parts[0][state.metric])) : "";
    rows.push(
      html(
        "div", { class: here ? "here" : undefined },
        html("span", { class: "number" }, number),
        html("code", {}, ...code),
        html("span", { class: "share", title: `of all ${nounOf(state.metric)}s` }, share),
      ),
    );
  }
  byId("source").replaceChildren(...rows);
}

function light(name, key) {
  for (const element of document.querySelectorAll("[data-key]")) element.classList.toggle(name, element.dataset.key === key);
}

function choose(mark) {
  const gate = gates[mark.dataset.gate];
  for (const other of marks()) other.classList.toggle("chosen", other === mark);
  const costs = [...(gate.size ? [plural(gate.size, "gate")] : []), ...(gate.t > 0 ? [plural(gate.t, "T gate")] : [])];
  const about = gate.title + (costs.length ? `: ${costs.join(", ")}${gate.t > 0 ? " once decomposed" : ""}` : "");
  const unopened = gate.opens === null ? ". There was no room in this file for what is inside." : "";
  showSource(gate.line ?? parts[gate.opens]?.place, about + unopened, gate.columns);
  light("same", gate.line ? lineKey(gate.line) : null);
}

function activate(mark) {
  const { opens } = gates[mark.dataset.gate];
  if (parts[opens]) go([...state.trail, opens]);
  else choose(mark);
}

function step(by) {
  const ordered = marks().sort((a, b) => a.dataset.index - b.dataset.index);
  const next = ordered[ordered.indexOf(document.activeElement) + by];
  if (next) return next.focus();
  const inDrawing = ordered.includes(document.activeElement);
  if (!inDrawing || !pagesOf(openPart())[state.page + by]) return inDrawing || ordered[0]?.focus();
  turnTo(state.page + by);
  marks().sort((a, b) => by * (a.dataset.index - b.dataset.index))[0]?.focus();
}

function measureBy(metric) {
  state.metric = metric;
  showCosts();
  showSource(...state.source);
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [mark, sliding] = [event.target.closest(".mark"), event.target === byId("slider")];
  const enter = mark && (() => activate(mark));
  const [previous, next] = [() => turnTo(state.page - 1), () => turnTo(state.page + 1)];
  const toggle = () => measureBy(state.metric === "t" ? "size" : "t");
  const action = {
    Enter: enter, " ": enter, Backspace: () => goBack(), Escape: () => goBack(), "[": previous, "]": next, t: toggle, T: toggle,
    ArrowLeft: !sliding && (() => step(-1)), ArrowRight: !sliding && (() => step(1)),
  }[event.key];
  if (action) {
    event.preventDefault();
    action();
  }
}

const onMark = (action) => (event) => event.target.closest(".mark") && action(event.target.closest(".mark"));
fill(byId("drawing"), { onclick: onMark(activate), onfocusin: onMark(choose) }, []);
fill(byId("back"), { onclick: () => goBack() }, []);
fill(byId("previous"), { onclick: () => turnTo(state.page - 1) }, []);
fill(byId("next"), { onclick: () => turnTo(state.page + 1) }, []);
fill(byId("slider"), { oninput: (event) => turnTo(Number(event.target.value)) }, []);
for (const button of byId("metric").children) button.addEventListener("click", () => measureBy(button.dataset.metric));
document.addEventListener("keydown", onKey);
document.addEventListener("pointerover", (event) => light("linked", event.target.closest("aside [data-key], .call")?.dataset.key));
window.addEventListener("popstate", readAddress);
window.addEventListener("resize", show);
readAddress();
