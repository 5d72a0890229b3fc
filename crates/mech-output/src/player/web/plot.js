// Curves over time, with a cursor. A click on a curve's name hides it; one on the plot seeks.

const MARGIN = { right: 12, top: 8, bottom: 20 };

class Plot {
  constructor({ title, time, curves }, onSeek, onChange) {
    Object.assign(this, { time, curves, canvas: element("canvas"), backdrop: element("canvas") });
    for (const curve of curves) {
      curve.readout = element("span");
      curve.key = element("button", { type: "button", ariaPressed: "true" }, `● ${curve.label} `, curve.readout);
      curve.key.onclick = () => {
        curve.isHidden = !curve.isHidden;
        curve.key.ariaPressed = String(!curve.isHidden);
        this.look = null;
        onChange();
      };
    }
    const caption = element("figcaption", {}, element("b", {}, title), ...curves.map((curve) => curve.key));
    this.figure = element("figure", {}, caption, element("div", {}, this.canvas));
    this.canvas.onpointerdown = this.canvas.onpointermove = (event) => event.buttons && onSeek(this.timeAt(event.offsetX));
  }

  // The range of the curves that are shown, with room above and below.
  range() {
    let [low, high] = [Infinity, -Infinity];
    for (const { values } of this.curves.filter((curve) => !curve.isHidden)) {
      for (const value of values) if (Math.abs(value) < 1e300) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    if (low > high) return [-1, 1];
    const size = Math.max(-low, high);
    const room = high - low > Math.max(1e-9 * size, 1e-300) ? 0.06 * (high - low) : size > 1e-300 ? 0.1 * size : 1;
    return [low - room, high + room];
  }

  // Axes and curves are drawn once for each size and theme.
  drawBackdrop([width, height]) {
    Object.assign(this.backdrop, { width: this.canvas.width, height: this.canvas.height });
    const context = this.backdrop.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
    const [low, high] = this.range();
    const [start, span] = [this.time[0], this.time.at(-1) - this.time[0] || 1];
    const levels = ticksBetween(low, high, Math.max(2, height / 45));
    const left = Math.max(44, ...levels.map((level) => context.measureText(formatNumber(level, 11)).width + 10));
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    this.x = (time) => left + ((right - left) * (time - start)) / span;
    this.y = (value) => bottom - ((bottom - MARGIN.top) * (value - low)) / (high - low);
    this.timeAt = (x) => start + (span * (x - left)) / (right - left);

    const [rule, faint] = [themeValue("--rule"), themeValue("--faint")];
    const label = (text, x, y, textAlign) => Object.assign(context, { fillStyle: faint, textAlign }).fillText(text, x, y);
    for (const level of levels) {
      Object.assign(context, { fillStyle: rule }).fillRect(left, Math.round(this.y(level)), right - left, 1);
      label(formatNumber(level, 11), left - 7, this.y(level) + 4, "right");
    }
    for (const time of ticksBetween(start, start + span, Math.max(2, width / 100))) {
      label(`${formatNumber(time, 9)} s`, Math.min(this.x(time), width - 18), height - 4, "center");
    }
    const colors = themeValue("--curves").split(" ");
    this.curves.forEach((curve, number) => {
      curve.color = curve.key.style.color = colors[number % colors.length];
      if (curve.isHidden) return;
      Object.assign(context, { strokeStyle: curve.color, lineWidth: 1.8, lineJoin: "round" }).beginPath();
      curve.values.forEach((value, i) => context.lineTo(this.x(this.time[i]), this.y(value)));
      context.stroke();
    });
  }

  show(time) {
    const at = nearest(this.time, time);
    for (const curve of this.curves) curve.readout.textContent = formatNumber(curve.values[at]);
    const size = fitCanvas(this.canvas);
    const look = `${size} ${devicePixelRatio} ${document.documentElement.className}`;
    if (look !== this.look) this.drawBackdrop(size);
    this.look = look;

    const context = this.canvas.getContext("2d");
    context.resetTransform();
    context.clearRect(0, 0, this.canvas.width, this.canvas.height);
    context.drawImage(this.backdrop, 0, 0);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.fillStyle = themeValue("--faint");
    context.fillRect(this.x(time) - 0.5, MARGIN.top, 1, size[1] - MARGIN.top - MARGIN.bottom);
    for (const curve of this.curves.filter((it) => !it.isHidden)) {
      Object.assign(context, { fillStyle: curve.color }).beginPath();
      context.arc(this.x(time), this.y(curve.values[at]), 3.5, 0, 2 * Math.PI);
      context.fill();
    }
  }
}
