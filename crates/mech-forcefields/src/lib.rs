//! Springs, connectors, loads, finite elements and materials for mech.
