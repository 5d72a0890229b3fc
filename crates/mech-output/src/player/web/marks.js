// All that is drawn with strokes: springs, frames, points and the floor.

const AXIS_COLORS = ["#f0555f", "#4cc973", "#4a90f5"].map((hex) => rgb(hex));
const FIXED_COLOR = rgb("#ff6fb5");
// More springs than this are drawn straight.
const MOST_COILS = 120;

function addStroke(strokes, from, to, color, width) {
  strokes.push(...from, ...to, ...color, width);
}

// Marks shrink as they grow many.
function markWidth(count, widest) {
  return Math.max(widest / 4, Math.min(widest, (3 * widest) / count ** 0.3));
}

function addCoil(strokes, from, to, radius, color) {
  const [turns, perTurn] = [9, 14];
  const span = along(to, from, -1);
  const sideways = unit(cross(span, [0.36, 0.48, 0.8]));
  const upwards = unit(cross(span, sideways));
  let last = from;
  for (let i = 0; i <= turns * perTurn; i++) {
    const angle = (2 * Math.PI * i) / perTurn;
    const reach = radius * Math.min(1, i / 3, (turns * perTurn - i) / 3);
    const centre = along(from, span, 0.12 + (0.76 * i) / (turns * perTurn));
    const next = along(along(centre, sideways, reach * Math.cos(angle)), upwards, reach * Math.sin(angle));
    addStroke(strokes, last, next, color, 2.4);
    last = next;
  }
  addStroke(strokes, last, to, color, 2.4);
}

function addSprings(strokes, ends, styles, size, plain) {
  const count = ends.length / 6;
  for (let i = 0; i < count; i++) {
    const [from, to] = [point(ends, 2 * i), point(ends, 2 * i + 1)];
    const [width, color] = styles[i] ?? [];
    const radius = width ? width / 2 : Math.min(0.018 * size, 0.08 * norm(along(to, from, -1)));
    if (count <= MOST_COILS) addCoil(strokes, from, to, radius, color ?? plain);
    else addStroke(strokes, from, to, color ?? plain, 1.1);
  }
}

function addFrames(strokes, origins, turns, size) {
  const count = origins.length / 3;
  for (let i = 0; i < count; i++) {
    const [origin, turn] = [point(origins, i), turns.subarray(4 * i, 4 * i + 4)];
    AXIS_COLORS.forEach((color, axis) => {
      const twice = scaled(cross(turn, axisVector(axis)), 2);
      const direction = along(along(axisVector(axis), twice, turn[3]), cross(turn, twice));
      addStroke(strokes, origin, along(origin, direction, size * markWidth(count, 0.09)), color, markWidth(count, 4));
    });
  }
}

function addFixedPoints(strokes, places) {
  const count = places.length / 3;
  for (let i = 0; i < count; i++) addStroke(strokes, point(places, i), point(places, i), FIXED_COLOR, markWidth(count, 8));
}

// A part without faces: its edges if it has any, and otherwise its points.
function addWires(strokes, part, position, colorOf, dotWidth) {
  const place = (index) => point(position, part.first + index);
  for (let i = 0; i < part.edges.length; i += 2) {
    const [from, to] = part.edges.subarray(i);
    addStroke(strokes, place(from), place(to), colorOf(part.first + from), markWidth(part.count, 4));
  }
  for (let i = 0; i < part.count && !part.edges.length; i++) {
    addStroke(strokes, place(i), place(i), colorOf(part.first + i), part.isMapped ? dotWidth / 2 : dotWidth);
  }
}

// A level grid that fades with the distance from the point under `centre`.
function floorStrokes([east, south, up], centre, height, size, color) {
  const strokes = [];
  const step = roundStep(size, 10);
  const [x, y] = [east, south].map((direction) => dot(centre, direction) / step);
  const reach = (0.75 * size) / step;
  const place = (i, j) => along(along(scaled(up, height), east, i * step), south, j * step);
  for (let a = 0; a <= 2 * reach + 1; a++) {
    for (let b = 0; b <= 2 * reach + 1; b++) {
      const [i, j] = [Math.floor(x - reach) + a, Math.floor(y - reach) + b];
      for (const [di, dj] of [[1, 0], [0, 1]]) {
        const opacity = 0.3 * (1 - Math.hypot(i + di / 2 - x, j + dj / 2 - y) / reach);
        if (opacity > 0) addStroke(strokes, place(i, j), place(i + di, j + dj), [...color.slice(0, 3), opacity], 1);
      }
    }
  }
  return strokes;
}
