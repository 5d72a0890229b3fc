//! One state at one moment as a `.vtu` file, with its arrays appended raw.

use std::fmt::Write;

use bytemuck::{Pod, cast_slice};
use mech_core::Vec3;
use mech_core::results::Shape;

use crate::cells::{CellKind, Cells, Tensors};

/// How every file starts, by which mech knows its own.
pub(super) const SIGNATURE: &str = "<?xml version=\"1.0\"?>\n<!-- mech results -->\n";

/// The arrays that are the same in every file of a state.
pub(super) struct Topology {
    connectivity: Vec<u32>,
    offsets: Vec<u32>,
    types: Vec<u8>,
}

impl Topology {
    pub(super) fn new(cells: &Cells) -> Self {
        let mut this = Self { connectivity: Vec::new(), offsets: Vec::new(), types: Vec::new() };
        for (kind, corners) in cells.iter() {
            let points = cells.points(kind, corners);
            this.connectivity.extend(&points);
            this.offsets.push(this.connectivity.len() as u32);
            this.types.push(match (kind, points.len()) {
                (CellKind::Vertex, _) => 1,
                (CellKind::Edge, 2) => 3,
                (CellKind::Edge, _) => 21,
                (CellKind::Triangle, 3) => 5,
                (CellKind::Triangle, _) => 22,
                (CellKind::Quad, 4) => 9,
                (CellKind::Quad, 8) => 23,
                (CellKind::Quad, _) => 28,
                (CellKind::Tetrahedron, 4) => 10,
                (CellKind::Tetrahedron, _) => 24,
                (CellKind::Hexahedron, 8) => 12,
                (CellKind::Hexahedron, 20) => 25,
                (CellKind::Hexahedron, _) => 29,
            });
        }
        this
    }
}

/// The XML of a file and the bytes that it points into. Both are reused from file to file.
#[derive(Default)]
pub(super) struct Grid {
    xml: String,
    data: Vec<u8>,
}

impl Grid {
    /// The parts of the file, in order.
    pub(super) fn encode(
        &mut self,
        shape: &Shape,
        topology: &Topology,
        tensors: &Tensors,
    ) -> [&[u8]; 2] {
        self.open();
        self.piece(shape, topology);
        self.point_data(shape);
        if [tensors.stress.len(), tensors.strain.len()] == [topology.types.len(); 2] {
            self.xml += "<CellData Scalars=\"von_mises\">\n";
            self.array("von_mises", "Float32", 1, &tensors.von_mises);
            self.array("cauchy_stress", "Float32", 6, &tensors.stress);
            self.array("green_strain", "Float32", 6, &tensors.strain);
            self.xml += "</CellData>\n";
        }
        self.close()
    }

    /// The same for a file of modes, given the motion of the shape's slots in each.
    pub(super) fn encode_modes(
        &mut self,
        shape: &Shape,
        topology: &Topology,
        frequencies: &[f64],
        motions: &[Vec<Vec3>],
    ) -> [&[u8]; 2] {
        self.open();
        let listed: Vec<_> = frequencies.iter().map(|it| format!("{it:?}")).collect();
        let _ = writeln!(
            self.xml,
            "<FieldData>\n<DataArray Name=\"frequency\" type=\"Float64\" NumberOfTuples=\"{}\" \
             format=\"ascii\">{}</DataArray>\n</FieldData>",
            listed.len(),
            listed.join(" ")
        );
        self.piece(shape, topology);
        self.xml += "<PointData Vectors=\"mode_1\">\n";
        for (number, motion) in (1..).zip(motions) {
            let (translation, rotation) = motion.split_at(shape.points.len());
            self.vectors(&format!("mode_{number}"), translation.iter().copied());
            if !rotation.is_empty() {
                self.vectors(&format!("mode_{number}_rotation"), rotation.iter().copied());
            }
        }
        self.xml += "</PointData>\n";
        self.close()
    }

    fn open(&mut self) {
        let order = if cfg!(target_endian = "big") { "BigEndian" } else { "LittleEndian" };
        self.data.clear();
        self.xml.clear();
        let _ = write!(
            self.xml,
            "{SIGNATURE}<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{order}\" \
             header_type=\"UInt64\">\n<UnstructuredGrid>\n"
        );
    }

    /// Opens the piece, with its points and cells.
    fn piece(&mut self, shape: &Shape, topology: &Topology) {
        let (points, cells) = (shape.points.len(), topology.types.len());
        let _ = writeln!(
            self.xml,
            "<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">\n<Points>"
        );
        self.vectors("position", shape.points.position.iter().copied());
        self.xml += "</Points>\n<Cells>\n";
        self.array("connectivity", "Int32", 1, &topology.connectivity);
        self.array("offsets", "Int32", 1, &topology.offsets);
        self.array("types", "UInt8", 1, &topology.types);
        self.xml += "</Cells>\n";
    }

    fn close(&mut self) -> [&[u8]; 2] {
        self.xml += "</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
        self.data.extend(b"\n</AppendedData>\n</VTKFile>\n");
        [self.xml.as_bytes(), &self.data]
    }

    fn point_data(&mut self, Shape { points, reaction, .. }: &Shape) {
        let (velocity, spin) = points.velocity.split_at(points.len());
        let (force, torque) = reaction.split_at(points.len());
        let moved = points.position.iter().zip(&points.rest_position).map(|(now, rest)| now - rest);
        self.xml += "<PointData Vectors=\"displacement\">\n";
        self.vectors("displacement", moved);
        self.vectors("velocity", velocity.iter().copied());
        self.vectors("reaction", force.iter().copied());
        if points.template.is_rigid() {
            let turns: Vec<[f64; 4]> =
                points.orientation.iter().map(|it| it.coords.into()).collect();
            self.array("orientation", "Float64", 4, &turns);
            self.vectors("angular_velocity", spin.iter().copied());
            self.vectors("reaction_torque", torque.iter().copied());
        }
        self.xml += "</PointData>\n";
    }

    fn vectors(&mut self, name: &str, vectors: impl ExactSizeIterator<Item = Vec3>) {
        self.declare(name, "Float64", 3, vectors.len() * size_of::<Vec3>());
        vectors.for_each(|vector| self.data.extend_from_slice(cast_slice(vector.as_slice())));
    }

    fn array(&mut self, name: &str, kind: &str, width: usize, values: &[impl Pod]) {
        self.declare(name, kind, width, size_of_val(values));
        self.data.extend_from_slice(cast_slice(values));
    }

    fn declare(&mut self, name: &str, kind: &str, width: usize, bytes: usize) {
        let _ = write!(self.xml, "<DataArray Name=\"{name}\" type=\"{kind}\"");
        if width > 1 {
            let _ = write!(self.xml, " NumberOfComponents=\"{width}\"");
        }
        let _ = writeln!(self.xml, " format=\"appended\" offset=\"{}\"/>", self.data.len());
        self.data.extend((bytes as u64).to_ne_bytes());
    }
}
