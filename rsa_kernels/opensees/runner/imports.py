"""Meeting the script's imports: OpenSees under any of its names, and plotting with no screen."""

from __future__ import annotations

import importlib
import importlib.util
import sys
from collections.abc import Callable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

#: Packages that only draw. One that the interpreter lacks is replaced by a stand-in that does nothing.
_DRAWING = ("matplotlib", "mpl_toolkits", "pylab", "opsvis", "vfo", "seaborn", "plotly", "openseespy.postprocessing")


class _Inert(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self

    def __getitem__(self, key: Any) -> Any:
        return self

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __iter__(self) -> Iterator[Any]:
        return iter((self, self))  # As in `figure, axes = plt.subplots()`.

    def __format__(self, specification: str) -> str:
        return ""  # As in a title that quotes what a diagram returned.


class _Supplied:
    """A loader of a module that something else makes."""

    def __init__(self, make: Callable[[], ModuleType]) -> None:
        self._make = make

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return self._make()

    def exec_module(self, module: ModuleType) -> None:
        pass


class _Fallback:
    """The last finder: it is asked only for what the interpreter does not have."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = None
        parent = sys.modules.get(name.rpartition(".")[0])
        if name == "opensees":
            loader = _Supplied(lambda: importlib.import_module("openseespy.opensees"))
        elif name in _DRAWING or isinstance(parent, _Inert) or name.startswith("openseespy.postprocessing."):
            loader = _Supplied(lambda: _Inert(name))
        return loader and ModuleSpec(name, loader, is_package=True)


class _Watcher:
    """The first finder: it hands over OpenSees and Matplotlib as soon as they are loaded."""

    def __init__(self, adopt: Callable[[ModuleType], None]) -> None:
        self._adopt = adopt

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec: Any = name.rpartition(".")[2] in ("opensees", "matplotlib") and PathFinder.find_spec(name, path)
        if not spec or not hasattr(spec.loader, "exec_module"):
            return None
        load = spec.loader.exec_module

        def load_and_adopt(module: Any) -> None:
            load(module)
            if name == "matplotlib":
                module.use = lambda *arguments, **options: None  # A window would wait for someone to close it.
            elif hasattr(module, "eigen"):
                self._adopt(module)

        spec.loader.exec_module = load_and_adopt
        return spec


def watch_imports(adopt: Callable[[ModuleType], None]) -> None:
    sys.meta_path[:] = [_Watcher(adopt), *sys.meta_path, _Fallback()]
