"""Work that is done a language at a time, for items in several languages."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def by_language(
    function: Callable[[list[_Item], str], Iterable[_Result]],
    items: Sequence[_Item],
    languages: Sequence[str],
) -> list[_Result]:
    """Calls `function` once for each language's items, and gives the results in their order."""
    results: dict[int, _Result] = {}
    for language in dict.fromkeys(languages):
        numbers = [n for n, own in enumerate(languages) if own == language]
        results.update(zip(numbers, function([items[n] for n in numbers], language), strict=True))
    return [results[n] for n in range(len(items))]
