"""Put `georel_views` at the top of the wheel.

pyproject.toml cannot say this: its mapping of `notebooks` wins over one for a folder inside it, and a
`force-include` there would also copy the folder into an editable install, where the copy would go stale.
"""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ViewsHook(BuildHookInterface):
    """Add the views to an ordinary wheel. An editable install finds them in the checkout."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Tell the builder of the extra folder."""
        if version == "standard":
            build_data["force_include"]["notebooks/georel_views"] = "georel_views"
