// Vectors, and a camera that orbits a point.

const point = (array, index) => [array[3 * index], array[3 * index + 1], array[3 * index + 2]];
const along = (a, b, scale = 1) => [a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]];
const scaled = (a, scale) => [scale * a[0], scale * a[1], scale * a[2]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const norm = (a) => Math.sqrt(dot(a, a));
const unit = (a) => scaled(a, 1 / (norm(a) || 1));
const axisVector = (axis) => [0, 1, 2].map((other) => Number(other === axis));

// How far the eye is from the scene, and how much of the picture the motion fills at first.
const [DISTANCE, FILL] = [2, 0.8];

// World coordinates go to the eye's, in which the scene has about size 1 and lies along -z.
class Camera {
  // `ground` is two level directions and up. `isPlanar` looks straight at the plane of 2D scenes.
  constructor(canvas, ground, isPlanar, onChange) {
    Object.assign(this, { ground, isPlanar, spread: [0.08, 0.08] });
    this.reset();
    const changing = (change) => (event) => {
      event.preventDefault();
      change(event);
      onChange();
    };
    const pointers = new Map();
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    const drag = changing((event) => this.drag(event, pointers, canvas.clientHeight));
    canvas.onpointermove = (event) => pointers.has(event.pointerId) && drag(event);
    const zoom = changing((event) => this.zoomBy(Math.exp(-0.0015 * event.deltaY * (event.deltaMode ? 30 : 1))));
    canvas.addEventListener("wheel", zoom, { passive: false });
    canvas.ondblclick = changing(() => this.reset());
    canvas.oncontextmenu = (event) => event.preventDefault();
  }

  reset() {
    Object.assign(this, { yaw: this.isPlanar ? 0 : 0.55, pitch: this.isPlanar ? 0 : 0.35, zoom: 1, pan: [0, 0] });
  }

  zoomBy(factor) {
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.05), 200);
  }

  drag(event, pointers, height) {
    const last = pointers.get(event.pointerId);
    pointers.set(event.pointerId, event);
    const [dx, dy] = [(event.clientX - last.clientX) / height, (event.clientY - last.clientY) / height];
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const gap = (pointer) => Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY) || 1;
      this.zoomBy(gap(event) / gap(last));
    } else if (event.shiftKey || event.buttons > 1) {
      this.pan = [this.pan[0] + dx * this.pace, this.pan[1] - dy * this.pace];
    } else {
      this.yaw -= 4 * dx;
      this.pitch = Math.min(Math.max(this.pitch + 4 * dy, -Math.PI / 2), Math.PI / 2);
    }
  }

  // Widens the view until it holds these places.
  include(places, centre, diameter) {
    const { toEye } = this.aim(centre, diameter, [1, 1]);
    for (const eye of places.map(toEye)) {
      this.spread = this.spread.map((most, axis) => Math.max(most, Math.abs(eye[axis] / eye[2])));
    }
  }

  // Aims at a ball, for a picture of the given size in CSS pixels.
  aim(centre, diameter, [width, height]) {
    const [east, south, up] = this.ground;
    const level = along(scaled(south, Math.cos(this.yaw)), east, Math.sin(this.yaw));
    const back = along(scaled(level, Math.cos(this.pitch)), up, Math.sin(this.pitch));
    const right = cross(up, level);
    const rows = [right, cross(back, right), back].map((row) => scaled(row, 1 / diameter));
    const shift = [...this.pan, -DISTANCE].map((offset, i) => offset - dot(rows[i], centre));
    const focal = FILL * this.zoom * Math.min(width / height / this.spread[0], 1 / this.spread[1]);
    this.pace = (2 * DISTANCE) / focal;
    return {
      size: [width, height],
      lens: [(focal * height) / width, focal],
      matrix: [...[0, 1, 2].flatMap((axis) => [...rows.map((row) => row[axis]), 0]), ...shift, 1],
      toEye: (place) => rows.map((row, i) => dot(row, place) + shift[i]),
    };
  }
}
