"""What can be known of a user's function without running its script."""

import ast
import warnings
from functools import lru_cache

from rsa_kernels.errors import SettingError, suggest
from rsa_kernels.inputs.files import Source


def check_call(script: Source, function: str, arguments: dict[str, str]) -> None:
    """Refuse a call that cannot work. `arguments` maps each keyword to the setting that supplies it."""
    if (found := _definition(script, function)) is None:
        return
    positional = [*found.posonlyargs, *found.args]
    known = [own.arg for own in (*found.args, *found.kwonlyargs)]
    for name in () if found.kwarg else [name for name in arguments if name not in known]:
        cure = (
            suggest(name, known) if known and arguments[name] != name else "Add it to the function, or remove it here."
        )
        raise SettingError(arguments[name], f"{function}() in {script.name} takes no '{name}'. {cure}")
    needed = positional[: len(positional) - len(found.defaults)]
    needed += [own for own, default in zip(found.kwonlyargs, found.kw_defaults) if default is None]
    for name in (own.arg for own in needed if own.arg not in arguments):
        cure = f"Add `{name}` to the study" if name in ("structure", "motion") else "Give it here, or make it an axis"
        raise SettingError("parameters", f"{function}() in {script.name} needs '{name}'. {cure}.")


def takes(script: Source, function: str, name: str) -> bool:
    found = _definition(script, function)
    return found is not None and name in (own.arg for own in (*found.args, *found.kwonlyargs))


@lru_cache(maxsize=16)
def _definition(script: Source, function: str) -> ast.arguments | None:
    """None where the function is decorated, imported or assigned, so that only running can tell."""
    try:
        with warnings.catch_warnings(action="ignore"):
            module = ast.parse(script.text(), script.name)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = f"this is not valid Python ({getattr(error, 'msg', error)}). Mend it."
        raise SettingError("script", str(script.error(cause, getattr(error, "lineno", None)))) from None
    plain = {own.name: own for own in module.body if isinstance(own, ast.FunctionDef)}
    bound = [name for node in ast.walk(module) for name in _bound_by(node) if name in (function, "*")]
    if not bound:
        cure = suggest(function, plain) if plain else "Define it there."
        raise SettingError("function", f"{script.name} has no function '{function}'. {cure}")
    only = function in plain and bound.count(function) == 1 and not plain[function].decorator_list
    return plain[function].args if only else None


def _bound_by(node: ast.AST) -> list[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name]
    if isinstance(node, ast.alias):
        return [node.asname or node.name]
    return [node.id] if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) else []
