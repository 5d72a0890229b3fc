// Numbers, axis ticks and colours as people read them.

function formatNumber(value, digits = 4) {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  const isPlain = size === 0 || (size >= 1e-3 && size < 1e6);
  return (isPlain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replaceAll("-", "−");
}

// The multiple of 1, 2 or 5 that cuts `span` into about `count` parts.
function roundStep(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return power * [1, 2, 5, 10].find((factor) => span / (factor * power) <= 1.4 * count);
}

function ticksBetween(low, high, count) {
  const step = roundStep(high - low, count);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

function themeValue(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}

function rgb(hex, opacity = 1) {
  return [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255), opacity];
}

const RAMP = ["#3f5bd9", "#2f9be8", "#2fcfc4", "#8fe36b", "#f7dc4b", "#fb9234", "#e8403a"];
const RAMP_COLORS = RAMP.map((hex) => rgb(hex));

function rampColor(fraction) {
  const place = Math.min(Math.max(fraction || 0, 0), 1) * (RAMP.length - 1);
  const below = Math.min(Math.floor(place), RAMP.length - 2);
  const [from, to] = RAMP_COLORS.slice(below);
  return from.map((part, i) => part + (to[i] - part) * (place - below));
}

// An element whose children are other elements or plain text, never markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Gives a canvas as many pixels as it covers, and returns its size in CSS pixels.
function fitCanvas(canvas) {
  const size = [canvas.clientWidth, canvas.clientHeight];
  const [width, height] = size.map((length) => Math.max(1, Math.round(length * devicePixelRatio)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return size;
}
