// The faces of one part, shaded smoothly except across its sharp edges.

// Faces that meet at more than about 70 degrees in the rest shape make a sharp edge.
const CREASE = 0.35;

function faceNormal(position, triangles, corner) {
  const [a, b, c] = [0, 1, 2].map((i) => point(position, triangles[corner + i]));
  return cross(along(b, a, -1), along(c, a, -1));
}

class Surface {
  // A point on a sharp edge gets a further vertex for each further side.
  constructor(part, rest) {
    const own = rest.subarray(3 * part.first);
    const source = Array.from({ length: part.count }, (_, i) => i);
    const sides = source.map(() => []);
    this.triangles = part.triangles.map((index, corner) => {
      const normal = unit(faceNormal(own, part.triangles, corner - (corner % 3)));
      let side = sides[index].find((known) => dot(known.normal, normal) > CREASE);
      if (!side) {
        side = { normal, vertex: sides[index].length ? source.push(index) - 1 : index };
        sides[index].push(side);
      }
      return side.vertex;
    });
    this.part = part;
    this.source = source.map((index) => part.first + index);
    this.edges = part.edges;
    this.position = new Float32Array(3 * source.length);
    this.normal = new Float32Array(3 * source.length);
    this.value = new Float32Array(source.length);
  }

  // Takes the points of a frame, and their `values` as fractions of `top`.
  update(position, values, top) {
    this.source.forEach((index, vertex) => {
      this.position.set(point(position, index), 3 * vertex);
      this.value[vertex] = values[index] / top;
    });
    this.normal.fill(0);
    for (let corner = 0; corner < this.triangles.length; corner += 3) {
      const normal = unit(faceNormal(this.position, this.triangles, corner));
      for (let i = 0; i < 9; i++) this.normal[3 * this.triangles[corner + Math.floor(i / 3)] + (i % 3)] += normal[i % 3];
    }
  }
}
