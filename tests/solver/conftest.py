import pytest

from cutest_cg.solver.components import SLOTS


@pytest.fixture
def _forget_user_components():
    before = {slot: dict(registry.users) for slot, registry in SLOTS.items()}
    yield
    for slot, registry in SLOTS.items():
        registry.users.clear()
        registry.users.update(before[slot])
