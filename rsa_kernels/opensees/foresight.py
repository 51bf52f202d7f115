"""What can be known of a script without running it."""

import ast
import importlib.util
import sys
import warnings
from collections.abc import Collection
from functools import lru_cache

from rsa_kernels.errors import SettingError, suggest
from rsa_kernels.inputs.files import Source
from rsa_kernels.opensees.process import install_command


def check_script(script: Source, function: str | None, parameters: Collection[str], *, our_python: bool) -> list[str]:
    """Refuse a call that must fail, and give remarks. Another interpreter may have other syntax and packages."""
    if script.name.lower().endswith((".tcl", ".ipynb")):
        raise SettingError("script", f"{script.name} is not a Python file. Give the model as an OpenSeesPy script.")
    try:
        tree = _parsed(script.data)
    except (SyntaxError, ValueError, RecursionError) as error:
        if not our_python:
            return []
        place = f"{script.name}:{getattr(error, 'lineno', None) or 1}"
        return [f"{place}: {getattr(error, 'msg', error)}. The script will fail until that is mended."]
    if function:
        _check_call(tree, script.name, function, parameters)
    if our_python and not any(map(importlib.util.find_spec, ("openseespy", "opensees"))):
        return [f"OpenSeesPy is not installed. Run {install_command(sys.executable)}."]
    return []


@lru_cache(maxsize=4)
def _parsed(code: bytes) -> ast.Module:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(code)


def _check_call(tree: ast.Module, script: str, function: str, parameters: Collection[str]) -> None:
    defined = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    others = {node.asname or node.name for node in ast.walk(tree) if isinstance(node, ast.alias)}
    others |= {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    own = [node for node in defined if node.name == function]
    if not own and not others & {function, "*"}:
        names = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
        cure = suggest(function, names) if names else "Remove `function` to run the whole script."
        raise SettingError("function", f"{script} defines no '{function}'. {cure}")
    if function in others or len(own) != 1 or not isinstance(own[0], ast.FunctionDef) or own[0].decorator_list:
        return
    arguments = own[0].args
    known = [argument.arg for argument in (*arguments.args, *arguments.kwonlyargs)]
    for name in () if arguments.kwarg else sorted(set(parameters) - set(known)):
        cure = suggest(name, known) if known else "It takes none."
        raise SettingError(("parameters", name), f"{function}() in {script} has no such argument. {cure}")
    required = [argument.arg for argument in arguments.args[: max(0, len(arguments.args) - len(arguments.defaults))]]
    required += [argument.arg for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults) if not default]
    if missing := [name for name in required if name not in parameters]:
        raise SettingError("parameters", f"{function}() in {script} needs {', '.join(missing)}. Give each a value.")
