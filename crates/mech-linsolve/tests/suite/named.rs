use mech_core::{Component, Object};
use mech_linsolve::{CGLinearSolver, PCGLinearSolver, SparseLDLSolver};
use mech_testkit::check_linear_solver;

#[test]
fn every_name_of_a_direct_solver_solves() {
    let lu = mech_core::registry::find("SparseLUSolver").unwrap();
    for name in SparseLDLSolver::default().spec().names().chain(lu.names()) {
        check_linear_solver([Object::new(name)], 1e-9).unwrap();
    }
}

#[test]
fn conjugate_gradients_converge_unless_they_are_cut_off() {
    for warm_start in [false, true] {
        let cg =
            || CGLinearSolver::default().tolerance(1e-12).threshold(0.0).warm_start(warm_start);
        check_linear_solver([cg().iterations(500)], 1e-9).unwrap();
        assert!(check_linear_solver([cg().iterations(3)], 1e-9).is_err());
        assert!(check_linear_solver([cg().iterations(500).threshold(1e-5)], 1e-9).is_err());
    }
}

#[test]
fn every_preconditioner_serves_conjugate_gradients() {
    let simple = ["JacobiPreconditioner", "BlockJacobiPreconditioner", "SSORPreconditioner"];
    for name in simple.into_iter().chain(["AsyncSparseLDLSolver", "AutomaticLinearSolver"]) {
        let pcg = PCGLinearSolver::default().iterations(500).tolerance(1e-24).preconditioner("@p");
        check_linear_solver([pcg.into(), Object::new(name).named("p")], 1e-5).unwrap();
    }
}
