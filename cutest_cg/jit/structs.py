"""Structs that Python and compiled code share, so that either can go on where the other stopped.

A struct's annotations lay it out in words. A `Memory` holds one struct of each class, and a field
whose type is a struct class refers to that one. An array is held by its `id`, so a field takes
whole arrays only. Floats are read as NumPy's, which divide by zero as compiled code does.
"""

import copy
import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, ClassVar, TypeAlias, TypeVar, cast, get_args, get_origin

import numpy as np

from cutest_cg.arrays import Vector

Matrix: TypeAlias = Annotated[Vector, "rows"]
Copied: TypeAlias = Annotated[Vector, "copied"]
"""Assigning copies the entries into a spare vector, so what was read before keeps its value."""

MAX_PARAMETERS = 8
ADDRESS, HOOK, STATE, PARAMETERS = range(4)
"""The words of a `Callable` field: machine code, or else the `id` of a Python function; the
distance to the struct that the code keeps its state in; and the values of its parameters."""

_KINDS = {float: "float", int: "int", bool: "bool", Vector: "array", Matrix: "array"}
_UNSET = {Vector: np.empty(0), Matrix: np.empty((0, 0)), Copied: np.empty(0)}
_UNSET_BY_ID = {id(array): array for array in _UNSET.values()}
Contents: TypeAlias = tuple[Any, dict[int, Vector], dict[int, Callable[..., Any]]]
R = TypeVar("R", bound="Struct")


class Field(property):
    def __init__(self, owner: type["Struct"], name: str, annotation: Any, offset: int) -> None:
        self.owner, self.name, self.annotation, self.offset = owner, name, annotation, offset
        if get_origin(annotation) is Callable:
            self.kind, self.size = "call", PARAMETERS + MAX_PARAMETERS
            self.arguments, self.result = get_args(annotation)
        elif annotation == Copied:
            self.kind, self.size = "copied", 2
        else:
            self.kind, self.size = _KINDS.get(annotation, "struct"), 1
        self.holds_array = self.kind in ("array", "copied")
        super().__init__(*_accessors(self.kind, annotation, offset, name))


def _accessors(kind: str, annotation: Any, i: int, name: str) -> tuple[Any, Any]:
    def set_float(struct: Struct, value: float) -> None:
        struct._floats[i] = value

    def set_word(struct: Struct, value: int) -> None:
        struct._words[i] = value if type(value) is annotation else annotation(value)

    def get_array(struct: Struct) -> Vector:
        return struct._memory.arrays[struct._words[i]]

    def set_array(struct: Struct, array: Vector) -> None:
        struct._memory.arrays[id(array)] = array
        struct._words[i] = id(array)

    def copy_array(struct: Struct, entries: Vector) -> None:
        words, spare = struct._words, struct._memory.arrays[struct._words[i + 1]]
        if np.shape(entries) != spare.shape:
            raise ValueError(f"{name} takes a vector of length {len(spare)}.")
        spare[:] = entries
        words[i], words[i + 1] = words[i + 1], words[i]

    return {
        "float": (lambda struct: struct._floats[i], set_float),
        "int": (lambda struct: struct._words[i], set_word),
        "bool": (lambda struct: struct._words[i] != 0, set_word),
        "array": (get_array, set_array),
        "copied": (get_array, copy_array),
        "struct": (attrgetter(f"_to_{name}"), None),
        "call": (lambda struct: struct._memory.callable_at(struct._at + i), None),
    }[kind]


class Struct:
    """Declare fields by annotation. They start at zero, and methods work in compiled code too."""

    _fields: ClassVar[dict[str, Field]] = {}
    _size: ClassVar[int] = 0
    _frozen: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        cls._fields = dict(cls._fields)
        for name, annotation in inspect.get_annotations(cls).items():
            cls._fields[name] = field = Field(cls, name, annotation, cls._size)
            cls._size += field.size
            setattr(cls, name, field)

    def __init__(self, memory: "Memory", at: int) -> None:
        self._memory, self._at = memory, at
        self._floats, self._words = memory.floats[at:], memory.words[at:]
        for name, field in self._fields.items():
            if field.kind == "struct":
                setattr(self, f"_to_{name}", memory[field.annotation])

    def __repr__(self) -> str:
        shown = (name for name, f in self._fields.items() if f.kind not in ("struct", "call"))
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)}' for n in shown)})"


def fields_of(struct: type[Struct]) -> dict[str, Field]:
    return struct._fields


def reachable(roots: Iterable[type[Struct]]) -> Iterator[type[Struct]]:
    for root in roots:
        yield root
        yield from reachable(f.annotation for f in root._fields.values() if f.kind == "struct")


@cache
def frozen(struct: type[R]) -> type[R]:
    """The class of a view through which nothing can be changed, in arrays and structs either."""

    def guarded(field: Field) -> property:
        def get(view: Struct) -> Any:
            value = field.__get__(view)
            if isinstance(value, np.ndarray):
                value = value.view()
                value.flags.writeable = False
            return read_only(value) if isinstance(value, Struct) else value

        return property(get)

    members = {name: guarded(field) for name, field in struct._fields.items()}
    return type(f"ReadOnly{struct.__name__}", (struct,), members | {"_frozen": True})


def read_only(struct: R) -> R:
    own: dict[str, Any] = vars(struct)
    if "_view" not in own:
        own["_view"] = frozen(cast(Any, type(struct)))(struct._memory, struct._at)
    return cast(R, own["_view"])


class Memory:
    """The structs of one run, with the arrays and the functions that their fields refer to."""

    def __init__(self, roots: Iterable[type[Struct]]) -> None:
        self._places: dict[type[Struct], int] = {}
        size = 0
        for struct in dict.fromkeys(reachable(roots)):
            self._places[struct], size = size, size + max(struct._size, 1)
        self._links: dict[int, tuple[Any, ...]] = {}
        self._spares: list[Memory] = []
        self._begin(np.zeros(size))
        for struct, at in self._places.items():
            for field in struct._fields.values():
                if field.kind == "struct":
                    self.words[at + field.offset] = self._places[field.annotation] - at
                elif field.holds_array:
                    self.words[at + field.offset] = id(_UNSET[field.annotation])

    def _begin(self, floats: Vector) -> None:
        self.floats, self.words = floats, floats.data.cast("B").cast("q")
        self._start = int(floats.ctypes.data)
        self.arrays = _UNSET_BY_ID.copy()
        self.around_hooks: Callable[[Any], Any] = lambda hook: hook
        """Wraps a hook for the calls that come from Python."""
        self._structs: dict[type[Struct], Any] = {}
        self._hooks: dict[int, Callable[..., Any]] = {}
        self._callables: dict[int, Callable[..., Any]] = {}

    def acquire_copy(self, contents: Contents | None = None) -> "Memory":
        """For a memory that has links, but no arrays or hooks. `release` hands the copy back."""
        try:
            other = self._spares.pop()  # Making the structs anew takes longer than a small run.
        except IndexError:
            other = copy.copy(self)
            other._begin(np.empty_like(self.floats))
        if contents is None:
            other.words[:] = self.words
        else:
            other.words[:] = contents[0]
            other.arrays.update(contents[1])
            other._hooks.update(contents[2])
        return other

    def contents(self) -> Contents:
        """For later copies to start from. They share its arrays and hooks."""
        return self.floats.copy().data.cast("B").cast("q"), dict(self.arrays), dict(self._hooks)

    def release(self) -> None:
        self.arrays.clear()
        self.arrays.update(_UNSET_BY_ID)
        self._hooks.clear()
        self._callables.clear()
        self._spares.append(self)

    def __getitem__(self, struct: type[R]) -> R:
        try:
            found: R = self._structs[struct]
        except KeyError:
            self._structs[struct] = found = struct(self, self._places[struct])
        return found

    def address(self, struct: type[Struct]) -> int:
        return self._start + 8 * self._places[struct]

    def place(self, field: Field) -> int:
        return self._places[field.owner] + field.offset

    def words_of(self, struct: type[Struct]) -> Any:
        """A view of a struct's words, through which all its fields can be copied at once."""
        return self[struct]._words[: struct._size]

    def fill(self, shapes: Iterable[tuple[int, Any]]) -> None:
        """At each place, put zeros of this shape, or a copy of this array."""
        arrays, words, zeros = self.arrays, self.words, np.zeros
        for at, shape in shapes:
            array = zeros(shape) if type(shape) is tuple else shape.copy()
            words[at] = identity = id(array)
            arrays[identity] = array

    def link(
        self,
        field: Field,
        function: Callable[..., Any],
        state: type[Struct] | None = None,
        values: Sequence[float] = (),
    ) -> None:
        """Make the field call `function(*arguments, [state], *values)`. An unlinked one gives 0."""
        at = self.place(field)
        self._links[at] = (function, state, [np.float64(value) for value in values])
        self.words[at + STATE] = 0 if state is None else self._places[state] - (at + STATE)
        self.floats[at + PARAMETERS : at + PARAMETERS + len(values)] = values

    def point(self, field: Field, address: int) -> None:
        """Give compiled callers the machine code of a linked function, or with 0 the function."""
        at = self.place(field)
        self.words[at + ADDRESS] = address
        if not address:
            linked = self.callable_at(at)
            structs = [self[kind] for kind in field.arguments if kind is not float]
            self.hook(field, lambda *numbers: linked(*structs, *map(np.float64, numbers)))

    def has_code(self, field: Field) -> bool:
        return self.words[self.place(field) + ADDRESS] != 0

    def hook(self, field: Field, function: Callable[..., Any]) -> None:
        """Make the field call a Python function. Compiled code passes it the floats alone."""
        at = self.place(field)
        self._hooks[at], self.words[at + HOOK] = function, id(function)

    def callable_at(self, at: int) -> Callable[..., Any]:
        if at not in self._callables:
            if at in self._links:
                function, state, values = self._links[at]
                own = values if state is None else [self[state], *values]
                self._callables[at] = lambda *given: _numpy_like(function(*given, *own))
            else:
                self._callables[at] = self.around_hooks(self._hooks.get(at, lambda *_: 0))
        return self._callables[at]


def _numpy_like(result: Any) -> Any:
    return np.float64(result) if type(result) is float else result
