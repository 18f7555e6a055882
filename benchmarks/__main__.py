"""`python -m benchmarks [NAME...]` measures every target, on one thread. Fails if one is missed."""

import importlib
import os
import sys

NAMES = (
    "applied",
    "large_applied",
    "evaluations",
    "unseen",
    "no_gradient",
    "overhead",
    "whole_list",
    "builtin_speed",
    "sif",
    "large",
    "user_rule",
    "startup",
    "main_job",
    "release",
)
_ONLY_BY_NAME = ("ablation", "same_bits")


def main() -> None:
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    from cutest_cg.errors import UserError
    from cutest_cg.solver.driver import engine

    engine.PATIENCE = 0.0  # Times are those of compiled code. `startup` has the first call's.
    chosen = sys.argv[1:] or NAMES
    known = NAMES + _ONLY_BY_NAME
    if unknown := set(chosen) - set(known):
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. Choose from {', '.join(known)}.")
    missed = 0
    for name in chosen:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__.splitlines()[0]}", flush=True)
        try:
            for figure in module.measure():
                missed += not figure.met
                verdict = "" if not figure.target else "met" if figure.met else "MISSED"
                print(
                    f"  {figure.what:<58}{figure.value:>8.3g}  {figure.target:<9}{verdict:<7}"
                    f"{figure.detail}",
                    flush=True,
                )
        except (UserError, ModuleNotFoundError) as error:
            print(f"  Skipped: {error}")
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
