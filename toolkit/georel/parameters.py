"""A notebook's parameters, and users' values for them, checked before anything runs."""

import ast
import difflib
import json
import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from georel.errors import InputError
from georel.files.formats.encoding import decode, read_bytes

KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "text",
    list: "a list such as [1, 2]",
    dict: "a mapping such as {sheet: Tests}",
}

OPTION_TYPES = {"header_row": 0, "paired": False}  # the readers' options that are not text


@dataclass(frozen=True)
class Parameter:
    default: Any
    meaning: str


def load_notebook(path: Path) -> Any:
    import nbformat  # slow to import, and a notebook that converts its own parameters has no need of it

    try:
        return nbformat.read(path, as_version=4)
    except (OSError, ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise InputError(f"{path} is not a readable notebook: {str(error)[:200]}") from None


def tagged(cell: Any, tag: str) -> bool:
    return tag in cell.get("metadata", {}).get("tags", [])


def _parameter_sources(path: Path) -> list[str]:
    try:
        cells = json.loads(path.read_bytes())["cells"]
        return ["".join(cell["source"]) for cell in cells if tagged(cell, "parameters")]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):  # nbformat reads older formats, or says why not
        return [cell.source for cell in load_notebook(path).cells if tagged(cell, "parameters")]


def declared_parameters(path: Path) -> dict[str, Parameter]:
    """The literals assigned in the cell tagged `parameters`, each with the comment on its line."""
    parameters = {}
    for source in _parameter_sources(path):
        try:
            for node in ast.parse(source).body:
                if not isinstance(node, ast.Assign | ast.AnnAssign) or node.value is None:
                    raise ValueError(f"line {node.lineno} is not an assignment")
                name = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
                line = source.splitlines()[(node.end_lineno or node.lineno) - 1].encode()
                parameters[name] = Parameter(
                    ast.literal_eval(node.value), line[node.end_col_offset :].decode().strip(" #")
                )
        except (SyntaxError, ValueError) as error:
            raise InputError(f"The parameters cell of {path.name} may only assign literals: {error}.") from None
    return parameters


def unknown_name(name: str, declared: dict[str, dict[str, Parameter]]) -> InputError:
    close = difflib.get_close_matches(name, [known for names in declared.values() for known in names], n=1)
    listing = "".join(f"\n  {notebook}: {', '.join(names) or 'none'}" for notebook, names in declared.items())
    hint = f" Did you mean {close[0]}?" if close else ""
    return InputError(f"There is no parameter {name!r}.{hint} The valid names are:{listing}")


def converted(name: str, value: Any, default: Any) -> Any:
    """A value from the command line or a file, as the type of the parameter's default."""
    try:
        return _as_type_of(value, default)
    except (ValueError, TypeError, yaml.YAMLError):
        wanted = KINDS.get(type(default), "a plain value")
        raise InputError(f"Parameter {name} must be {wanted} (its default is {default!r}), got {value!r}.") from None


def swept_values(name: str, listed: Any, default: Any) -> list[Any]:
    """The values of one swept parameter, from a list or its text."""
    with suppress(yaml.YAMLError):
        listed = _parse_yaml(listed) if isinstance(listed, str) else listed
    if not isinstance(listed, list) or not listed:
        raise InputError(f'A sweep of {name} needs a list of one or more values, such as "[1, 2]"; got {listed!r}.')
    values = [converted(name, item, default) for item in listed]
    if repeated := [text for text, times in Counter(map(repr, values)).items() if times > 1]:
        raise InputError(f"The sweep of {name} has the value {repeated[0]} more than once.")
    return values


def as_argument(value: Any, *, quoted: bool = False) -> str:
    """The text that gives this value after -p NAME. If `quoted`, text is put in quotes where YAML needs them."""
    if isinstance(value, str) and not quoted:
        return value
    text = yaml.safe_dump([value], default_flow_style=True, allow_unicode=True, sort_keys=False, width=math.inf)
    return text.strip()[1:-1]


def _as_type_of(value: Any, default: Any) -> Any:
    if default is None:
        return yaml.safe_load(value) if isinstance(value, str) else value
    if isinstance(default, list | tuple | dict):
        value = _parse_yaml(value) if isinstance(value, str) else value
        if isinstance(value, dict) and isinstance(default, dict):
            return {
                key: _as_type_of(item, OPTION_TYPES[key]) if key in OPTION_TYPES else item
                for key, item in value.items()
            }
        if isinstance(value, list) and not isinstance(default, dict):
            return [_as_type_of(item, default[0] if default else "") for item in value]
    if not isinstance(value, str) or isinstance(default, list | tuple | dict):
        raise TypeError
    if isinstance(default, str):
        return value
    if isinstance(default, bool):
        return bool(("false", "true", "no", "yes", "0", "1").index(value.lower()) % 2)
    if isinstance(default, int) and re.fullmatch(r"[-+]?[\d_]+", value):
        return int(value)
    number = float(value)
    if not math.isfinite(number) or (isinstance(default, int) and not number.is_integer()):
        raise ValueError
    return type(default)(number)


class _TextLoader(yaml.BaseLoader):
    """Leaves every scalar as text, so that YAML's guesses (no, 010, 1e-3) give way to the default's type."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [str(key.value) for key, _ in node.value]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            raise yaml.YAMLError(f"{repeated[0]} is given twice")
        return super().construct_mapping(node, deep)


def _parse_yaml(text: str) -> Any:
    return yaml.load(text, _TextLoader)


def read_cases(path: Path) -> dict[str, dict[str, Any]]:
    """The cases of a parameter file by name; a file without `cases:` is one case, named ""."""
    try:
        content = _parse_yaml(decode(read_bytes(path), path.name)[0]) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{path.name} is not valid YAML: {' '.join(str(error).split())}") from None
    if isinstance(content, list):
        content = {"cases": content}
    if not isinstance(content, dict):
        raise InputError(f"{path.name} must hold lines of `name: value`, and may have `cases:`.")
    if "cases" not in content:
        return {"": content}
    cases = content.pop("cases")
    entries = list(cases.values()) if isinstance(cases, dict) else cases
    if not entries or not all(isinstance(case, dict) or case == "" for case in entries) or isinstance(cases, str):
        raise InputError(f"`cases:` in {path.name} must list one or more sets of `name: value`.")
    entries = [dict(case or {}) for case in entries]
    names = list(cases) if isinstance(cases, dict) else [c.pop("name", f"case_{i}") for i, c in enumerate(entries, 1)]
    for name in names:
        if (
            not re.fullmatch(r"\w([\w .=+-]*\w)?", str(name))
            or [str(n).casefold() for n in names].count(name.casefold()) > 1
        ):
            raise InputError(f"A case's name becomes a folder, so it must be unique and plain; got {name!r}.")
    return {name: content | case for name, case in zip(names, entries, strict=True)}
