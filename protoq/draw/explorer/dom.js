// The contents, and what the other scripts share. Names and source text only ever enter the page as text nodes.

const { parts, drawings, gates, sources } = JSON.parse(document.getElementById("contents").textContent);
const HUES = [210, 150, 32, 285, 95, 345, 185, 55];
const hues = new Map();
for (const { name } of parts) if (!hues.has(name)) hues.set(name, HUES[hues.size % HUES.length]);

const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") for (const entry of Object.entries(value)) element.style.setProperty(...entry);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const raised = (digits) => [...String(digits)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("");

function showCount(count) {
  const digits = String(count);
  if (digits.length <= 15) return BigInt(count).toLocaleString("en-US");
  return `${digits[0]}.${digits.slice(1, 3)} × 10${raised(digits.length - 1)}`;
}

const plural = (count, noun) => `${showCount(count)} ${noun}${BigInt(count) === 1n ? "" : "s"}`;
const ratio = (part, whole) => (whole ? Number((part * 10n ** 9n) / whole) / 1e9 : 0);

function showShare(part, whole) {
  const percent = 100 * ratio(part, whole);
  if (part && percent < 0.1) return "<0.1%";
  return part < whole && percent > 99.9 ? ">99.9%" : `${percent.toFixed(percent < 100 ? 1 : 0)}%`;
}

// A key says what a box, a gate, a frame or a row stands for, so that they can light each other up.
const lineKey = (line) => `line ${line}`;
const nameKey = (name) => `name ${name}`;
const lineText = ([source, number]) => sources[source].lines[number];
const lineName = ([source, number]) => `${sources[source].name.split(/[\\/]/).pop()}:${number}`;
