// Joins the view and the plots to the time slider.

const FRAMES_PER_SECOND = 30;
const [SHORTEST_PLAY, LONGEST_PLAY] = [2, 15];

// A 1D scene without sensors would show nothing of its motion, so its first points are plotted.
function positionPlot(scene, frames) {
  const positions = frames.map((frame) => frame.unpack().position);
  const curves = Array.from({ length: Math.min(scene.rest.length / 3, 7) }, (_, index) => {
    const values = positions.map((position) => scene.origin[0] + position[3 * index]);
    return { label: pointName(scene, index), values };
  });
  return { title: "Position (m)", time: frames.map((frame) => frame.time), curves };
}

function describeRun(scene, frames, history) {
  const count = (number) => number.toLocaleString("en");
  if (!history) return `${count(frames.length)} frames of a run that has not finished; its curves are in history.csv.`;
  const isThinned = frames.length < history.rows;
  return [
    isThinned ? `Thinned to ${count(frames.length)} of ${count(history.rows)} saved steps` : `${count(history.rows)} saved steps`,
    scene.isCoarse && "mesh thinned to fit the page",
    history.hiddenSensors && `${count(history.hiddenSensors)} more sensors in history.csv`,
  ].filter(Boolean).join(" · ");
}

class Player {
  constructor(scene, frames, history, modes) {
    const redraw = () => this.redraw();
    Object.assign(this, { frames, modes });
    if (modes) modes.onChange = redraw;
    this.times = frames.map((frame) => frame.time);
    [this.slider, this.button, this.speed] = ["slider", "play", "speed"].map((id) => document.getElementById(id));
    this.slider.max = frames.length - 1;
    this.view = scene.isSpatial ? new View(scene, frames, redraw, modes?.extremes) : null;
    const plots = history?.plots ?? [];
    if (!modes && !scene.isSpatial && scene.parts.length && plots.length <= 1) plots.unshift(positionPlot(scene, frames));
    this.plots = plots.map((plot) => new Plot(plot, (time) => this.seek(nearest(this.times, time)), redraw));
    document.getElementById("plots").append(...this.plots.map((plot) => plot.figure));
    this.listen();

    // An address that ends in #t=0.5 opens paused at that time.
    const asked = new URLSearchParams(location.hash.slice(1)).get("t");
    this.seek(asked === null ? 0 : nearest(this.times, Number(asked)));
    this.setPlaying(asked === null && (scene.isSpatial || !!modes) && !matchMedia("(prefers-reduced-motion)").matches);
  }

  listen() {
    this.slider.oninput = () => this.seek(Number(this.slider.value));
    this.button.onclick = () => this.setPlaying(!this.isPlaying);
    document.getElementById("theme").onclick = ({ target }) => {
      target.textContent = document.documentElement.classList.toggle("light") ? "Dark" : "Light";
      this.redraw();
    };
    addEventListener("resize", () => this.redraw());
    addEventListener("keydown", (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (event.target !== document.body) return;
      if (move) this.seek(Math.min(Math.max(Math.floor(this.place) + move, 0), this.times.length - 1));
      if (event.key === " ") this.setPlaying(!this.isPlaying);
    });
  }

  seek(index) {
    this.place = index;
    this.setPlaying(false);
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying && this.times.length > 1;
    this.lastTick = null;
    this.button.ariaLabel = this.isPlaying ? "Pause" : "Play";
    this.redraw();
  }

  redraw() {
    this.isStale = true;
    this.request ??= requestAnimationFrame((now) => this.tick(now));
  }

  tick(now) {
    const count = this.times.length;
    this.request = this.isPlaying ? requestAnimationFrame((next) => this.tick(next)) : null;
    if (this.isPlaying) {
      const seconds = Math.min(Math.max(count / FRAMES_PER_SECOND, SHORTEST_PLAY), LONGEST_PLAY);
      const elapsed = Math.min((now - (this.lastTick ?? now)) / 1000, 0.25);
      this.place = (this.place + (count * elapsed * this.speed.value) / seconds) % count;
      this.lastTick = now;
    }
    if (this.isStale || Math.floor(this.place) !== this.shown) this.show(Math.floor(this.place));
  }

  show(index) {
    [this.shown, this.isStale, this.slider.value] = [index, false, index];
    document.getElementById("clock").value = this.frames[index].label?.() ?? `t = ${formatNumber(this.times[index], 6)} s`;
    this.view?.show(index);
    this.modes?.show(index);
    for (const plot of this.plots) plot.show(this.times[index]);
  }
}

addEventListener("DOMContentLoaded", () => {
  const scene = readScene();
  document.body.classList.toggle("flat", !scene.isSpatial);
  const listed = readJson("modes");
  if (listed) {
    document.body.classList.add("modes");
    const modes = new Modes(scene, listed);
    document.getElementById("note").textContent = modes.note;
    if (listed.peaks.length) new Player(scene, modes.frames, null, modes);
    return;
  }
  const [frames, history] = [readFrames(scene), readHistory()];
  document.getElementById("note").textContent = describeRun(scene, frames, history);
  if (frames.length) new Player(scene, frames, history);
});
