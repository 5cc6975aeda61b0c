"""`help()` is the manual in a notebook. The examples themselves run as doctests."""

import inspect
import re

import pytest

import georel as gr
from georel import display

PUBLIC = {name: getattr(package, name) for package in (gr, display) for name in package.__all__}
PUBLIC = {name: member for name, member in PUBLIC.items() if callable(member)}


def parameters(member):
    try:
        return [p for p in inspect.signature(member).parameters.values() if p.name not in ("self", "cls")]
    except ValueError:  # an exception with no __init__ of its own
        return []


def is_ours(method):
    return str(getattr(method, "__module__", "")).startswith("georel")


def undocumented(member, text):
    """The parameters that head no entry, such as `width, length : float`."""
    headings = " ".join(re.findall(r"^([*\w, ]+?)(?: :.*)?$", text, re.MULTILINE))
    return [p.name for p in parameters(member) if p.name[0] != "_" and not re.search(rf"\b{p.name}\b", headings)]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_parameters_and_an_example(name):
    member = PUBLIC[name]
    text = inspect.cleandoc(member.__doc__)
    assert ">>> " in text and undocumented(member, text) == []
    if inspect.isfunction(member) and inspect.signature(member).return_annotation not in (None, "None"):
        assert "Returns\n-------" in text


@pytest.mark.parametrize("name", [name for name, member in PUBLIC.items() if inspect.isclass(member)])
def test_a_public_method_has_its_parameters(name):
    methods = {key: method for key, method in inspect.getmembers(PUBLIC[name], inspect.isroutine) if key[0] != "_"}
    ours = {key: method for key, method in methods.items() if is_ours(method)}
    faults = {key: undocumented(method, inspect.getdoc(method) or "") for key, method in ours.items()}
    assert {key: names for key, names in faults.items() if names} == {}


def test_no_keyword_is_hidden_from_tab_completion():
    hiding = [name for name, member in PUBLIC.items() if any(p.kind is p.VAR_KEYWORD for p in parameters(member))]
    assert hiding == ["sliders"]  # its keywords are the user's own names
