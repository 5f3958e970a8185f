"""Regular expressions that are compiled when they are first used.

The readers have a hundred, which take longer to compile than many papers take to read, and any one
document needs few of them.
"""

import re
from typing import cast


class LazyPattern:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> object:
        # Once it is an attribute, a method is called as directly as the compiled pattern's.
        value = getattr(re.compile(self.pattern, self._flags), name)
        setattr(self, name, value)
        return value


def lazy_pattern(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Call the result's methods: the functions of `re` do not accept it."""
    return cast("re.Pattern[str]", LazyPattern(pattern, flags))
