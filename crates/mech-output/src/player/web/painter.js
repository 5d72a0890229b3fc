// Draws a picture from back to front on a plain canvas, where the browser has no WebGL.

class Painter {
  constructor(canvas) {
    this.context = canvas.getContext("2d");
  }

  draw(picture, eye) {
    const context = this.context;
    const [width, height] = eye.size;
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    context.lineCap = context.lineJoin = "round";
    const depth = ({ corners, width }) => corners.reduce((sum, [, , z]) => sum + z, 0) / corners.length + 0.004 * width;
    const items = [...picture.surfaces.flatMap((it) => this.faces(it, eye)), ...this.strokes(picture.strokes, eye)];
    items.sort((a, b) => depth(a) - depth(b));
    for (const item of [...this.strokes(picture.floor, eye), ...items]) {
      if (item.corners.some(([, , z]) => z > -0.2)) continue;
      context.beginPath();
      for (const [x, y, z] of item.corners) {
        context.lineTo(0.5 * width * (1 - (eye.lens[0] * x) / z), 0.5 * height * (1 + (eye.lens[1] * y) / z));
      }
      const [red, green, blue, opacity] = item.color;
      context.fillStyle = context.strokeStyle = `rgb(${255 * red} ${255 * green} ${255 * blue} / ${opacity})`;
      context.lineWidth = item.width;
      context.fill();
      context.stroke();
    }
  }

  faces(surface, eye) {
    return Array.from({ length: surface.triangles.length / 3 }, (_, triangle) => {
      const vertices = point(surface.triangles, triangle);
      const [a, b, c] = vertices.map((vertex) => eye.toEye(point(surface.position, vertex)));
      const light = 0.5 + 0.55 * Math.abs(dot(unit(cross(along(b, a, -1), along(c, a, -1))), [-0.34, 0.54, 0.77]));
      const value = vertices.reduce((sum, vertex) => sum + surface.value[vertex] / 3, 0);
      const paint = surface.isRamped ? rampColor(value) : surface.color;
      return { corners: [a, b, c], color: [...scaled(paint, light), surface.color[3]], width: 0.7 };
    });
  }

  strokes(strokes, eye) {
    return Array.from({ length: strokes.length / STROKE }, (_, number) => {
      const stroke = strokes.slice(STROKE * number, STROKE * (number + 1));
      const [from, to] = [0, 1].map((end) => eye.toEye(point(stroke, end)));
      // A canvas drops a line of no length, which a dot is.
      return { corners: [from, along(to, [1e-5, 0, 0])], color: stroke.slice(6, 10), width: stroke[10] };
    });
  }
}
