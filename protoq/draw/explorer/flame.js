// The flame graph under the open subcircuit. Callees of one name are one frame, and so are the gates of one line.

const FRAME = 24;
const NARROWEST_FRAME = 0.004;
const DEEPEST_FRAME = 10;
const DEEPEST_RECURSION = 200;
const MOST_CALLERS = 4;
const MOST_COSTS = 7;

// A frame holds some subcircuits, each with how often it runs there and a trail that leads to it.
// Where a name calls itself, the inner runs stay in the frame of the outer ones.
function childrenOf(members, metric, depth = 0, children = new Map()) {
  const inner = new Map();
  const add = (key, shared, cost, trail) => {
    if (!children.has(key)) children.set(key, { key, ...shared, cost: 0n, most: -1n, members: new Map() });
    const child = children.get(key);
    child.cost += cost;
    if (cost > child.most) Object.assign(child, { most: cost, trail });
    return child;
  };
  for (const [index, { runs, trail }] of members) {
    for (const [callee, times] of parts[index].calls) {
      const [{ name, [metric]: each }, calls, longer] = [parts[callee], runs * BigInt(times), [...trail, callee]];
      let group = inner;
      if (name !== parts[index].name || depth >= DEEPEST_RECURSION) {
        const child = add(nameKey(name), { name }, calls * BigInt(each), longer);
        child.calls = (child.calls ?? 0n) + calls;
        group = child.members;
      }
      const member = group.get(callee) ?? { runs: 0n, trail: longer };
      group.set(callee, { ...member, runs: member.runs + calls });
    }
    for (const [line, size, t] of parts[index].lines) {
      add(lineKey(line), { line }, runs * BigInt(metric === "t" ? t : size), trail);
    }
  }
  if (inner.size) return childrenOf(inner, metric, depth + 1, children);
  return [...children.values()].filter(({ cost }) => cost).sort((a, b) => (a.cost < b.cost) - (a.cost > b.cost));
}

const titleOf = (frame) => frame.name ?? (frame.line ? lineName(frame.line) : "other gates");
const nounOf = (metric) => (metric === "t" ? "T gate" : "gate");

function frameButton(frame, kind, total, metric, style, ...children) {
  const about = `${titleOf(frame)}: ${plural(frame.cost, nounOf(metric))}, ${showShare(frame.cost, total)}`;
  return html(
    "button",
    {
      type: "button",
      class: `${kind}${frame.name === undefined ? " line" : ""}`,
      title: frame.line ? `${about}\n${lineText(frame.line).trim()}` : about,
      "aria-label": about,
      "data-key": frame.key,
      style: { "--hue": hues.get(frame.name) ?? 0, ...style },
      onclick: () => go(frame.trail, { line: frame.line }),
    },
    ...children,
  );
}

function drawFlame(trail, metric) {
  const total = BigInt(parts[trail.at(-1)][metric]);
  const frames = [];
  let depth = 0;
  const place = (frame, kind, whole, level, left, width) => {
    depth = Math.max(depth, level + 1);
    const style = { top: `${level * FRAME}px`, left: `${100 * left}%`, width: `${100 * width}%` };
    const room = width * byId("flame").clientWidth - 8;
    const captions = [titleOf(frame), ...(frame.line ? [`line ${frame.line[1]}`, `${frame.line[1]}`] : [])];
    const caption = captions.find((text) => textWidth(text, 12) < room) ?? (frame.name && room > 24 ? frame.name : "");
    frames.push(frameButton(frame, kind, whole, metric, style, caption));
  };
  const spread = (children, level, left) => {
    for (const child of children) {
      const width = ratio(child.cost, total);
      if (width < NARROWEST_FRAME) break;
      place(child, "frame", total, level, left, width);
      if (child.name !== undefined && level < DEEPEST_FRAME + MOST_CALLERS) spread(childrenOf(child.members, metric), level + 1, left);
      left += width;
    }
  };
  const first = Math.max(trail.length - 1 - MOST_CALLERS, 0);
  trail.slice(first).forEach((index, level) => {
    const [{ name }, cost] = [parts[index], BigInt(parts[index][metric])];
    const frame = { name, cost, trail: trail.slice(0, first + level + 1) };
    place(frame, `frame ${first + level + 1 < trail.length ? "caller" : "current"}`, cost, level, 0, 1);
  });
  const children = childrenOf(new Map([[trail.at(-1), { runs: 1n, trail }]]), metric);
  spread(children, trail.length - first, 0);
  byId("flame").replaceChildren(...frames);
  byId("flame").style.height = `${depth * FRAME}px`;
  byId("costliest").replaceChildren(...costRows(children, total, metric));
}

// The same children as a list, which also reaches those too narrow to have a frame.
function costRows(children, total, metric) {
  const shown = children.filter((child, rank) => rank < MOST_COSTS || (child.name !== undefined && rank < 4 * MOST_COSTS));
  const rows = shown.map((child) => {
    const detail = child.line ? lineText(child.line).trim() : child.calls ? `×${showCount(child.calls)}` : "";
    return frameButton(
      child, "cost", total, metric, {},
      html("span", { class: "swatch" }),
      html("span", { class: "what" }, titleOf(child), html("span", {}, detail)),
      html("span", { class: "amount" }, showCount(child.cost)),
      html("span", { class: "share" }, showShare(child.cost, total)),
    );
  });
  const left = children.length - shown.length;
  const note = !total ? `No ${nounOf(metric)}s here.` : left ? `and ${showCount(left)} smaller` : "";
  return note ? [...rows, html("p", { class: "note" }, note)] : rows;
}
