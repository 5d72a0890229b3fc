// Natural modes: a list to choose from, and one period of the chosen one as frames.

const PHASES = 48;
const MOST_BARS = 40;

// The scene `factor` of the way from rest to a peak. Its colour is the size of the swing at each point.
function swing(rest, peak, factor) {
  const frame = { stress: rest.stress, displacement: peak.reach };
  for (const name of ["position", "springs", "fixed", "origins", "turns"]) {
    frame[name] = rest[name].map((value, i) => value + factor * (peak[name][i] - value));
  }
  for (let i = 0; i < frame.turns.length; i += 4) {
    const turn = frame.turns.subarray(i, i + 4);
    const length = Math.hypot(...turn);
    turn.set(turn.map((part) => part / length));
  }
  return frame;
}

class Modes {
  constructor(scene, { frequencies, rest, peaks }) {
    Object.assign(this, { scene, frequencies, peaks, rest: unpackFrame(scene, bytesOf(rest)) });
    this.frames = Array.from({ length: PHASES }, (_, i) => ({
      time: i / PHASES,
      label: () => `Mode ${this.chosen + 1} · ${this.inHertz(this.chosen)}`,
      unpack: () => swing(this.rest, this.peak, Math.cos((2 * Math.PI * i) / PHASES)),
    }));
    // The camera leaves room for both ends of every swing.
    this.extremes = peaks.flatMap((_, mode) => [1, -1].map((end) => ({ unpack: () => swing(this.rest, this.peakOf(mode), end) })));
    this.buttons = frequencies.map((frequency, mode) => {
      const remark = frequency < 0 ? "unstable" : frequency === 0 ? "rigid" : "";
      const cells = [String(mode + 1), this.inHertz(mode), remark].map((text) => element("span", {}, text));
      return element("button", { type: "button", disabled: mode >= peaks.length, onclick: () => this.choose(mode) }, ...cells);
    });
    this.bars = element("div", { id: "bars" });
    document.getElementById("plots").append(element("nav", { id: "frequencies", ariaLabel: "Modes" }, ...this.buttons), this.bars);

    // An address that ends in #mode=3 opens at that mode. Otherwise it is the first that is not rigid.
    const asked = Number(new URLSearchParams(location.hash.slice(1)).get("mode")) - 1;
    this.choose([asked, frequencies.findIndex(Boolean), 0].find((mode) => mode in peaks) ?? 0);
  }

  get note() {
    const [all, shown] = [this.frequencies.length, this.peaks.length];
    const count = shown < all ? `${shown} of ${all} modes fit the page` : `${all} ${all === 1 ? "mode" : "modes"}`;
    return `${count} · the swing is not to scale in size or in time`;
  }

  inHertz(mode) {
    return `${formatNumber(this.frequencies[mode], 5)} Hz`;
  }

  peakOf(mode) {
    const peak = unpackFrame(this.scene, bytesOf(this.peaks[mode]));
    const reach = peak.stress.map((_, i) => norm(along(point(peak.position, i), point(this.rest.position, i), -1)));
    const most = reach.reduce((top, value) => Math.max(top, value), 0) || 1;
    return { ...peak, most, reach: reach.map((value) => value / most) };
  }

  choose(mode) {
    if (!(mode in this.peaks)) return;
    [this.chosen, this.peak] = [mode, this.peakOf(mode)];
    this.buttons.forEach((button, other) => (button.ariaPressed = other === mode));
    if (!this.scene.isSpatial) this.showBars();
    this.onChange?.();
  }

  // A 1D scene has nothing to see in space, so the motion of its first points is drawn as bars.
  showBars() {
    const rows = Array.from({ length: Math.min(this.peak.reach.length, MOST_BARS) }, (_, index) => {
      const motion = (this.peak.position[3 * index] - this.rest.position[3 * index]) / this.peak.most;
      const bar = element("i");
      bar.style.setProperty("--motion", motion);
      return [element("span", {}, pointName(this.scene, index)), bar, element("span", {}, formatNumber(Number(motion.toFixed(3))))];
    });
    this.bars.replaceChildren(...rows.flat());
  }

  show(index) {
    this.bars.style.setProperty("--phase", Math.cos((2 * Math.PI * index) / PHASES));
  }
}
