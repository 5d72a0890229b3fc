// The scene in space, with its layers and its legend.

const FIELDS = { stress: "von Mises stress (Pa)", displacement: "Displacement (m)" };

function boxAround(arrays) {
  const [low, high] = [[Infinity, Infinity, Infinity], [-Infinity, -Infinity, -Infinity]];
  for (const array of arrays) {
    for (let i = 0; i < array.length; i++) {
      low[i % 3] = Math.min(low[i % 3], array[i]);
      high[i % 3] = Math.max(high[i % 3], array[i]);
    }
  }
  return { low, high, centre: scaled(along(low, high), 0.5), size: norm(along(high, low, -1)) };
}

function somePlaces(array) {
  const count = Math.min(array.length / 3, 200);
  return Array.from({ length: count }, (_, i) => point(array, Math.floor((i * array.length) / (3 * count))));
}

// The next number above `value` whose quarters are round.
function roundTop(value) {
  const step = roundStep(value || 1, 50);
  return 4 * step * Math.ceil((value || 1) / (4 * step));
}

// The room that the motion takes and the top of each field, less frames of a run that blew up.
function survey(frames) {
  const most = (values) => values.reduce((top, value) => Math.max(top, value), 0);
  const all = frames.map((frame) => {
    const { position, springs, stress, displacement } = frame.unpack();
    const samples = [position, springs].flatMap(somePlaces);
    return { ...boxAround([position, springs]), samples, stress: most(stress), displacement: most(displacement) };
  });
  const sane = all.filter(({ size }) => Number.isFinite(size) && (size <= 100 * all[0].size || all[0].size === 0));
  const top = (name) => most(sane.map((frame) => frame[name]));
  const whole = boxAround(sane.length ? sane.flatMap(({ low, high }) => [low, high]) : [[0, 0, 0]]);
  // The camera follows a body that travels much further than it is large.
  const follows = top("size") > 0 && whole.size > 5 * top("size");
  const centreOf = (frame) => (follows ? frame : whole).centre;
  return {
    whole,
    samples: sane.map((frame) => [frame.samples, centreOf(frame)]),
    size: (follows ? 1.3 * top("size") : whole.size) || 1,
    centres: all.map(centreOf),
    tops: { stress: roundTop(top("stress")), displacement: roundTop(top("displacement")) },
  };
}

// Two level directions and up, which is against gravity or else along y.
function groundOf(gravity) {
  const axis = [1, 2, 0].reduce((best, next) => (Math.abs(gravity[next]) > Math.abs(gravity[best]) ? next : best));
  const [east, up] = [axisVector(axis === 0 ? 1 : 0), scaled(axisVector(axis), gravity[axis] > 0 ? -1 : 1)];
  return [east, cross(east, up), up];
}

class View {
  // The frames of a mode change with the choice of it, so the `extremes` of all modes set the scales.
  constructor(scene, frames, onChange, extremes) {
    Object.assign(this, { scene, frames, ...survey(extremes ?? frames) });
    this.fields = extremes ? { displacement: "Relative amplitude" } : FIELDS;
    if (extremes) [this.centres, this.tops.displacement] = [frames.map(() => this.whole.centre), 1];
    this.canvas = document.getElementById("view");
    this.renderer = GpuRenderer.create(this.canvas) ?? new Painter(this.canvas);
    this.ground = groundOf(scene.gravity);
    const extent = along(this.whole.high, this.whole.low, -1);
    const isPlanar = Math.abs(dot(extent, this.ground[1])) <= 1e-6 * this.size;
    this.camera = new Camera(this.canvas, this.ground, isPlanar, onChange);
    for (const [places, centre] of this.samples) this.camera.include(places, centre, this.size);
    this.surfaces = scene.parts.filter((part) => part.triangles.length).map((part) => new Surface(part, scene.rest));
    this.wires = scene.parts.filter((part) => !part.triangles.length);
    this.addControls(frames[0].unpack(), onChange);
  }

  addControls(first, onChange) {
    const has = (test) => this.surfaces.some(({ part }) => test(part));
    const layers = [
      ["solids", "Solids", has((part) => part.isSolid)],
      ["mapped", "Mapped meshes", has((part) => part.isMapped && !part.isSolid)],
      ["edges", "Mesh lines", this.surfaces.length],
      ["springs", "Springs", first.springs.length],
      ["frames", "Frames", first.origins.length],
      ["fixed", "Fixed points", first.fixed.length],
      ["floor", "Floor", true],
    ];
    this.layers = {};
    for (const [name, label, isPresent] of layers) {
      this.layers[name] = element("input", { type: "checkbox", name, checked: true, onchange: onChange });
      if (isPresent) document.getElementById("layers").append(element("label", {}, this.layers[name], label));
    }
    this.layers.edges.checked = this.scene.rest.length < 3 * 8000;
    // The springs of a cloth would hide its colours.
    this.layers.springs.checked = !this.surfaces.length || first.springs.length <= 6 * MOST_COILS;
    this.field = Object.assign(document.getElementById("field"), { onchange: onChange });
    for (const [name, label] of Object.entries(this.fields)) {
      if (name !== "stress" || has((part) => part.isSolid)) this.field.append(new Option(label, name));
    }
    document.getElementById("ramp").style.background = `linear-gradient(to right, ${RAMP})`;
  }

  show(index) {
    const frame = this.frames[index].unpack();
    const top = this.tops[this.field.value];
    const ticks = [0, 0.25, 0.5, 0.75, 1].map((part) => element("span", {}, formatNumber(part * top, 3)));
    document.getElementById("ticks").replaceChildren(...ticks);
    const up = this.ground[2];
    const height = Math.min(dot(up, this.whole.low), dot(up, this.whole.high)) - 0.06 * this.size;
    const faint = rgb(themeValue("--faint"));
    const hasFloor = this.layers.floor.checked;
    const picture = {
      surfaces: this.shownSurfaces(frame, top),
      strokes: this.strokes(frame, top, faint),
      floor: hasFloor ? floorStrokes(this.ground, this.centres[index], height, this.size, faint) : [],
      shadow: hasFloor ? [...up, height] : null,
    };
    this.renderer.draw(picture, this.camera.aim(this.centres[index], this.size, fitCanvas(this.canvas)));
  }

  // Only solids have a stress.
  isRamped(part) {
    return part.isSolid || this.field.value !== "stress";
  }

  shownSurfaces(frame, top) {
    const { solids, mapped, edges } = this.layers;
    const shown = this.surfaces.filter(({ part }) => (part.isSolid ? solids.checked : !part.isMapped || mapped.checked));
    for (const surface of shown) {
      const { part } = surface;
      surface.update(frame.position, frame[this.field.value], top);
      surface.isGhost = part.coversSolid && !part.isSolid && solids.checked;
      surface.isRamped = this.isRamped(part) && !surface.isGhost;
      surface.hasEdges = edges.checked && !surface.isGhost;
      surface.color = rgb("#c9d3e3", surface.isGhost ? 0.16 : 1);
    }
    return shown;
  }

  strokes(frame, top, plain) {
    const strokes = [];
    const dotWidth = markWidth(this.wires.reduce((sum, part) => sum + part.count, 0), 15);
    for (const part of this.wires) {
      const colorOf = (index) => (this.isRamped(part) ? rampColor(frame.displacement[index] / top) : plain);
      addWires(strokes, part, frame.position, colorOf, dotWidth);
    }
    if (this.layers.springs.checked) addSprings(strokes, frame.springs, this.scene.lineStyles, this.size, plain);
    if (this.layers.frames.checked) addFrames(strokes, frame.origins, frame.turns, this.size);
    if (this.layers.fixed.checked) addFixedPoints(strokes, frame.fixed);
    return strokes;
  }
}
