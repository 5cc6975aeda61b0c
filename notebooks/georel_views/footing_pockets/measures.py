"""The words for the paper's four measures, by the paper's names."""

from collections.abc import Mapping

from georel.foundations.footing_grid import Estimate, GridResult

Limits = Mapping[str, float]  # `allowable` and `allowable_differential`, in m

WORDS = {
    "MXSP": "Some footing settles too far",
    "MXDP": "Some two footings differ too much",
    "FTP-MXDP": "Some two neighbours differ too much",
    "FTP-DP": "A given pair of neighbours differs too much",
}
TWO_LINES = {
    name: words.replace(" differ", "\ndiffer").replace(" settles", "\nsettles") for name, words in WORDS.items()
}
OF_WHOLE_SITES = ["MXSP", "MXDP", "FTP-MXDP"]


def estimates(result: GridResult) -> dict[str, Estimate]:
    """Return a result's four probabilities, each with its interval."""
    return {
        "MXSP": result.any_settlement,
        "MXDP": result.any_differential,
        "FTP-MXDP": result.any_adjacent_differential,
        "FTP-DP": result.adjacent_pair_differential,
    }
