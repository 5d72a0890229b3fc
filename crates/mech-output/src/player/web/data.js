// Reads the results that follow this script in the page; `encode.rs` and `view.rs` write them.

function bytesOf(text) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return bytes.buffer;
}

function readJson(id) {
  const element = document.getElementById(id);
  return element && JSON.parse(element.textContent);
}

function readScene() {
  const scene = readJson("scene");
  scene.rest = new Float32Array(bytesOf(scene.rest));
  let first = 0;
  for (const part of scene.parts) {
    part.first = first;
    part.triangles = new Uint32Array(bytesOf(part.triangles));
    part.edges = new Uint32Array(bytesOf(part.edges));
    first += part.count;
  }
  return scene;
}

// A run that was killed has no history.
function readHistory() {
  const history = readJson("history");
  if (!history) return null;
  const numbers = (text) => new Float64Array(bytesOf(text));
  const time = numbers(history.time);
  const plots = [...history.sensors, history.energy].map(({ title, curves }) => ({
    title,
    time,
    curves: curves.map(([label, values]) => ({ label, values: numbers(values) })),
  }));
  return { rows: history.rows, hiddenSensors: history.hiddenSensors, plots };
}

// The frames stay packed until one is shown. One that a kill has cut short is left out.
function readFrames(scene) {
  const elements = [...document.querySelectorAll("script[data-time]")];
  const frames = elements.map((element) => ({
    time: Number(element.dataset.time),
    unpack: () => unpackFrame(scene, bytesOf(element.textContent)),
  }));
  try {
    frames.at(-1)?.unpack();
  } catch {
    frames.pop();
  }
  return frames;
}

function unpackFrame(scene, buffer) {
  const header = new DataView(buffer);
  let at = 0;
  const channels = (width) => {
    const count = header.getUint32(at, true);
    const values = new Float32Array(width * count);
    for (let axis = 0; axis < width; axis++) {
      const [low, step] = [header.getFloat64(at + 4, true), header.getFloat64(at + 12, true)];
      const counts = new Uint16Array(buffer, at + 20, count);
      for (let i = 0; i < count; i++) values[width * i + axis] = low + step * counts[i];
      at += 20 + 2 * count;
    }
    return values;
  };
  const [moved, stress, springs, fixed, origins, turns] = [3, 1, 3, 3, 3, 4].map(channels);
  const position = moved.map((along, i) => scene.rest[i] + along);
  const displacement = stress.map((_, i) => Math.hypot(moved[3 * i], moved[3 * i + 1], moved[3 * i + 2]));
  return { position, displacement, stress, springs, fixed, origins, turns };
}

// The index of the entry of the rising `times` that is nearest to `time`.
function nearest(times, time) {
  let [low, high] = [0, times.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return time - times[low] <= times[high] - time ? low : high;
}

function pointName(scene, index) {
  const { name, first, count } = scene.parts.findLast((part) => part.first <= index);
  return count > 1 ? `${name} ${index - first}` : name;
}
