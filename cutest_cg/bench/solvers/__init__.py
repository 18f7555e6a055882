"""What can be measured: our methods and external solvers, behind the one interface `Solver`."""
