//! Identity, subset, barycentric and rigid mappings for mech.
