"""Pair pandas Series by their row labels when some of them are held in layers.

A layer keeps plain arrays, so it also remembers the Series that they came from. `georel.pairing` does the pairing.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from georel import checks
from georel.pairing import aligned, has_labels


def without_labels(value: Any) -> Any:
    """Turn a labelled array, such as a Series, into a plain one, and return anything else as it is."""
    return value.to_numpy() if hasattr(value, "reindex") else value


def align_fields(record: Any) -> dict[str, Any]:
    """Put the Series among a frozen dataclass's fields in the order of the first, and return them by name."""
    series = {name: value for name, value in vars(record).items() if has_labels(value)}
    series = dict(zip(series, aligned(**series), strict=True))
    for name, value in series.items():
        object.__setattr__(record, name, value)
    return series


def align_layer(layer: Any) -> None:
    """Align the Series among a new layer's fields, and remember them for `aligned_with_layers`."""
    if series := align_fields(layer):
        object.__setattr__(layer, "_series", series)


def series_in(layers: Sequence[Any]) -> dict[str, Any]:
    """Return the first Series of each layer that has any, under a name such as ``layers[0].modulus``."""
    found = {}
    for number, layer in enumerate(layers):
        if series := getattr(layer, "_series", {}):
            first = next(iter(series))
            found[f"layers[{number}].{first}"] = series[first]
    return found


def aligned_with_layers(layers: Sequence[Any], **inputs: Any) -> tuple[Any, ...]:
    """Return the layers and then each input, with every Series among them in the order of the first."""
    of_layers = series_in(layers)
    ordered = aligned(**of_layers, **inputs)

    new_layers = list(layers)
    labelled = [number for number, layer in enumerate(layers) if hasattr(layer, "_series")]
    for number, before, after in zip(labelled, of_layers.values(), ordered, strict=False):
        if after is not before:
            new_layers[number] = _reordered(layers[number], before.index.get_indexer(after.index))
    return new_layers, *ordered[len(of_layers) :]


def _reordered(layer: Any, rows: Any) -> Any:
    """Copy a layer, with the rows of all its Series in a new order."""
    series = {name: values.iloc[rows] for name, values in layer._series.items()}
    with checks.generated_values():  # the layer gave its warnings when it was made
        return replace(layer, **series)
