"""Keeps the names of earlier releases working, by the table in moves.txt.

Programs import those names, and stored jobs name their class by them. Our own code does not.
"""

import sys
from collections.abc import Callable
from functools import partial, wraps
from importlib import import_module, resources
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MOVED: dict[str, str] = {}
RENAMED: list[tuple[str, str, str]] = []
for _line in resources.files("config").joinpath("moves.txt").read_text("utf-8").splitlines():
    match _line.partition("#")[0].split():
        case [_module, *_names, "=>", _new]:
            RENAMED += [(_module, _old, _new) for _old in _names]
        case [_old, "->", _new]:
            MOVED[_old] = _new
        case [_parent, *_names, "->", _new] | [_parent as _new, *_names]:
            for _old, _, _name in (one.partition("=") for one in _names):
                MOVED[f"{_parent[:-1]}.{_old}"] = f"{_new.rstrip(':')}.{_name or _old}"
_HAVE_FORMER_NAMES = {*MOVED, *(old.rpartition(".")[0] for old in MOVED)}
_CHANGED = {*_HAVE_FORMER_NAMES, *(module for module, _, _ in RENAMED)}


def present_path(path: str) -> str:
    """Returns where a module or name is today. A name goes with its module unless it is listed."""
    parent, dot, name = path.rpartition(".")
    return MOVED.get(path) or (f"{present_path(parent)}.{name}" if dot else path)


def _is_module(parent: str, name: str) -> bool:
    folders = vars(import_module(parent)).get("__path__", [])
    return PathFinder.find_spec(f"{parent}.{name}", folders) is not None


def _look_up(module: str, name: str) -> Any:
    parent, _, new = present_path(old := f"{module}.{name}").rpartition(".")
    if name == "__all__" and module in MOVED:
        listed = (path.removeprefix(f"{module}.") for path in MOVED)
        names = [*vars(import_module(parent)), *filter(str.isidentifier, listed)]
        return [one for one in names if not one.startswith("_")]
    is_own = name.startswith("__") or present_path(old) == old or _is_module(module, name)
    # After this error, Python goes on to import a module of that name.
    if is_own or _is_module(parent, new):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(parent), new)


class _FormerModule(ModuleType):
    """Passes a patch on to today's module. Patching tools undo theirs by deleting the name."""

    def __setattr__(self, name: str, value: object) -> None:
        if name.startswith("__") or isinstance(value, _FormerModule):
            return super().__setattr__(name, value)
        vars(self).setdefault(f"unpatched {name}", getattr(self, name, None))
        parent, _, new = present_path(f"{self.__name__}.{name}").rpartition(".")
        setattr(import_module(parent), new, value)

    def __delattr__(self, name: str) -> None:
        setattr(self, name, vars(self)[f"unpatched {name}"])


class _Loader(SourceFileLoader):
    """Loads a module and adds its former names. Without a path, the module itself has moved."""

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return None if self.path else _FormerModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        else:
            import_module(present_path(self.name))
        if not self.path or self.name in _HAVE_FORMER_NAMES:
            vars(module)["__getattr__"] = partial(_look_up, self.name)
        for _, old, new in (one for one in RENAMED if one[0] == self.name):
            _add_former(module, old, new)


def _add_former(module: ModuleType, old: str, new: str) -> None:
    """`old` is `Class.member`, `function(parameter)` or `Class.method(parameter)`."""
    path, _, parameter = old.rstrip(")").partition("(")
    owner, _, name = path.rpartition(".")
    holder = getattr(module, owner) if owner else module
    if parameter:
        setattr(holder, name, _taking(getattr(holder, name), parameter, new))
    else:
        setattr(holder, name, property(lambda s: getattr(s, new), lambda s, v: setattr(s, new, v)))


def _taking(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **{new if key == old else key: v for key, v in kwargs.items()})

    vars(call)["former_parameters"] = {old: new}
    return call


class _Finder:
    def find_spec(self, name: str, path: Any, target: object = None) -> ModuleSpec | None:
        has_moved = present_path(name) != name
        if not has_moved and name not in _CHANGED:
            return None
        if not (spec := PathFinder.find_spec(name, path)) or not spec.origin:
            return ModuleSpec(name, _Loader(name, ""), is_package=True) if has_moved else None
        spec.loader = _Loader(name, spec.origin) if name in _CHANGED else spec.loader
        return spec


sys.meta_path.insert(0, _Finder())
