// The GLSL programs: lit surfaces, and round strokes that keep their width on the screen.

const PROJECTION = `#version 300 es
uniform mat4 view;
uniform vec2 lens;
const float NEAR = 0.2, FAR = 40.0;
vec4 project(vec3 eye) {
  return vec4(lens * eye.xy, (-eye.z * (FAR + NEAR) - 2.0 * FAR * NEAR) / (FAR - NEAR), -eye.z);
}
`;

const SURFACE_SHADERS = [
  `${PROJECTION}
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in float value;
uniform vec4 flatten; // A plane to press the surface onto, for its shadow; or zero.
uniform float depth; // Scales the distance, which settles what is seen of two things in one place.
out vec3 eye, facing;
out float fraction;
void main() {
  eye = (view * vec4(position - flatten.xyz * (dot(flatten.xyz, position) - flatten.w), 1.0)).xyz;
  facing = normalize(mat3(view) * normal);
  fraction = value;
  gl_Position = project(eye * depth);
}`,
  `#version 300 es
precision highp float;
uniform vec4 color, ramp[${RAMP.length}];
uniform vec2 style; // Whether it is lit, and whether the ramp colours it.
in vec3 eye, facing;
in float fraction;
out vec4 pixel;
void main() {
  float place = clamp(fraction, 0.0, 0.9999) * ${RAMP.length - 1}.0;
  vec3 paint = style.y > 0.0 ? mix(ramp[int(place)], ramp[int(place) + 1], fract(place)).rgb : color.rgb;
  if (style.x > 0.0) {
    vec3 toEye = normalize(-eye), n = normalize(gl_FrontFacing ? facing : -facing);
    vec3 key = normalize(vec3(-0.35, 0.75, 0.6)), fill = normalize(vec3(0.8, -0.1, 0.5));
    float light = 0.42 + 0.08 * n.y + 0.52 * max(dot(n, key), 0.0) + 0.2 * max(dot(n, fill), 0.0);
    float gloss = pow(max(dot(n, normalize(key + toEye)), 0.0), 50.0);
    float rim = pow(1.0 - min(abs(dot(n, toEye)), 1.0), 3.0);
    paint = min(paint * light + 0.22 * gloss + 0.1 * rim, 1.0);
  }
  pixel = vec4(paint * color.a, color.a);
}`,
];

const STROKE_SHADERS = [
  `${PROJECTION}
layout(location = 0) in vec3 from;
layout(location = 1) in vec3 to;
layout(location = 2) in vec4 color;
layout(location = 3) in float width;
uniform vec2 size;
flat out vec4 paint;
flat out vec4 stroke; // Its direction, length and radius on the screen.
out vec2 offset;
void main() {
  vec3 a = (view * vec4(from, 1.0)).xyz, b = (view * vec4(to, 1.0)).xyz;
  float end = float(gl_VertexID >> 1), side = float(gl_VertexID & 1) * 2.0 - 1.0;
  // It is brought forward by its radius, so that one which lies on a surface is seen whole.
  a *= 1.0 - width / (size.y * lens.y);
  b *= 1.0 - width / (size.y * lens.y);
  vec4 p = project(a), q = project(b);
  vec2 span = 0.5 * size * (q.xy / q.w - p.xy / p.w);
  vec2 direction = length(span) > 1e-3 ? normalize(span) : vec2(1.0, 0.0);
  vec2 corner = (0.5 * width + 0.5) * vec2(2.0 * end - 1.0, side);
  vec4 clip = mix(p, q, end);
  vec2 shift = corner.x * direction + corner.y * vec2(-direction.y, direction.x);
  paint = color;
  stroke = vec4(direction, length(span), 0.5 * width);
  offset = corner + vec2(end * length(span), 0.0);
  gl_Position = min(p.w, q.w) < NEAR ? vec4(2.0, 2.0, 2.0, 1.0) : vec4(clip.xyz / clip.w + vec3(2.0 * shift / size, 0.0), 1.0);
}`,
  `#version 300 es
precision highp float;
flat in vec4 paint, stroke;
in vec2 offset;
out vec4 pixel;
void main() {
  vec2 away = vec2(offset.x - clamp(offset.x, 0.0, stroke.z), offset.y);
  float cover = paint.a * clamp(stroke.w + 0.5 - length(away), 0.0, 1.0);
  if (cover < 0.01) discard;
  vec2 n = (away.x * stroke.xy + away.y * vec2(-stroke.y, stroke.x)) / stroke.w;
  float light = dot(vec3(n, sqrt(max(1.0 - dot(n, n), 0.0))), vec3(-0.34, 0.54, 0.77));
  pixel = vec4(paint.rgb * (stroke.w > 1.0 ? 0.6 + 0.4 * clamp(light, 0.0, 1.0) : 1.0), 1.0) * cover;
}`,
];
