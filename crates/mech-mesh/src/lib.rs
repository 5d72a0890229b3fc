//! Topologies, grids, regions and mesh files for mech.
