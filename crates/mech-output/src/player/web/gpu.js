// Draws a picture with WebGL.
//
// A picture has `surfaces`, the `strokes` among them, the `floor` strokes under them, and the
// `shadow` plane. A stroke is STROKE numbers: its two ends, its colour and its width in pixels.

const STROKE = 11;

class GpuRenderer {
  // Gives null where the browser has no WebGL.
  static create(canvas) {
    const gl = canvas.getContext("webgl2", { stencil: true, preserveDrawingBuffer: true });
    return gl && new GpuRenderer(gl);
  }

  constructor(gl) {
    this.gl = gl;
    this.surfaceProgram = this.link(SURFACE_SHADERS);
    this.strokeProgram = this.link(STROKE_SHADERS);
    this.buffers = Array.from({ length: 4 }, () => gl.createBuffer());
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.stencilFunc(gl.EQUAL, 0, 255);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.INCR);
  }

  link(sources) {
    const gl = this.gl;
    const program = gl.createProgram();
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((stage, i) => {
      const shader = gl.createShader(stage);
      gl.shaderSource(shader, sources[i]);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
    return { program, inputs: gl.createVertexArray() };
  }

  use({ program, inputs }, eye) {
    const gl = this.gl;
    gl.useProgram(program);
    gl.bindVertexArray(inputs);
    const uniform = (name) => gl.getUniformLocation(program, name);
    gl.uniformMatrix4fv(uniform("view"), false, eye.matrix);
    gl.uniform2fv(uniform("lens"), eye.lens);
    return uniform;
  }

  upload(target, buffer, data) {
    this.gl.bindBuffer(target, this.buffers[buffer]);
    this.gl.bufferData(target, data, this.gl.STREAM_DRAW);
  }

  draw(picture, eye) {
    const gl = this.gl;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    const opaque = picture.surfaces.filter((surface) => !surface.isGhost);
    gl.depthMask(false);
    this.drawStrokes(picture.floor, eye);
    gl.enable(gl.STENCIL_TEST);
    for (const surface of picture.shadow ? opaque : []) this.drawSurface(surface, eye, picture.shadow);
    gl.disable(gl.STENCIL_TEST);
    gl.depthMask(true);
    for (const surface of opaque) this.drawSurface(surface, eye);
    this.drawStrokes(picture.strokes, eye);
    gl.depthMask(false);
    for (const surface of picture.surfaces) if (surface.isGhost) this.drawSurface(surface, eye);
  }

  drawSurface(surface, eye, shadow) {
    const gl = this.gl;
    const uniform = this.use(this.surfaceProgram, eye);
    [surface.position, surface.normal, surface.value].forEach((data, i) => {
      this.upload(gl.ARRAY_BUFFER, i, data);
      gl.enableVertexAttribArray(i);
      gl.vertexAttribPointer(i, i < 2 ? 3 : 1, gl.FLOAT, false, 0, 0);
    });
    const paint = (mode, indices, color, style) => {
      gl.uniform4fv(uniform("color"), color);
      gl.uniform2fv(uniform("style"), style);
      // Edges go before their faces, and a ghost behind a solid whose very faces it has.
      gl.uniform1f(uniform("depth"), 1 + (mode === gl.LINES ? -1e-3 : surface.isGhost * 2e-3) * (4 / eye.lens[1]));
      this.upload(gl.ELEMENT_ARRAY_BUFFER, 3, indices);
      gl.drawElements(mode, indices.length, gl.UNSIGNED_INT, 0);
    };
    gl.uniform4fv(uniform("ramp"), RAMP_COLORS.flat());
    gl.uniform4fv(uniform("flatten"), shadow ?? [0, 0, 0, 0]);
    if (shadow) return paint(gl.TRIANGLES, surface.triangles, [0, 0, 0, 0.2], [0, 0]);
    paint(gl.TRIANGLES, surface.triangles, surface.color, [1, Number(surface.isRamped)]);
    if (surface.hasEdges) paint(gl.LINES, surface.edges, [0.02, 0.04, 0.1, 0.16], [0, 0]);
  }

  drawStrokes(strokes, eye) {
    if (!strokes.length) return;
    const gl = this.gl;
    gl.uniform2fv(this.use(this.strokeProgram, eye)("size"), eye.size);
    this.upload(gl.ARRAY_BUFFER, 0, new Float32Array(strokes));
    [[3, 0], [3, 3], [4, 6], [1, 10]].forEach(([width, offset], i) => {
      gl.enableVertexAttribArray(i);
      gl.vertexAttribPointer(i, width, gl.FLOAT, false, 4 * STROKE, 4 * offset);
      gl.vertexAttribDivisor(i, 1);
    });
    gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, strokes.length / STROKE);
  }
}
