//! The derive macro that declares a mech component.
