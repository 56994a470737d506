from typing import Any

# The compiled core. Its sources are in bindings/, and only this package calls it.
def __getattr__(name: str) -> Any: ...
