"""Preconditioners P, as in HZ (8.1). `core.preconditioner` says what each must do."""
