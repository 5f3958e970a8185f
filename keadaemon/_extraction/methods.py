"""One record for each extraction method. Nothing else asks which method is in use."""

from importlib import import_module
from typing import Any, NamedTuple


class Method(NamedTuple):
    # Its subpackage has `cleaning.for_language`, and `model_parts` for the model file.
    package: str
    longest_phrase: int
    # The paper's stop list, with no word classes, and not the language's function words.
    uses_stop_list: bool
    # Words that are only ever capitalised are not candidates.
    drops_proper_names: bool
    # Authors' names, affiliations and licence lines give no candidates.
    drops_boilerplate: bool
    # Otherwise it keeps so many numbers for each mention that it ranks by a long book's worth.
    ranks_whole_text: bool
    # Of "online" and "on-line", only the better is shown.
    merges_spellings: bool
    # A newly trained model takes over even if it scores worse.
    always_adopts: bool
    # The packaged model. With None, `model_parts.BUILTIN` is the built-in model's scorer.
    builtin_file: str | None
    # What indexes call the built-in model, followed by its file's checksum if it has a file.
    builtin_name: str

    def module(self, name: str) -> Any:
        """One of the method's modules. They need numpy, and this one must load without it."""
        return import_module(f"{__package__}.{self.package}.{name}")


METHODS = {
    "kea-plus": Method(
        package="plus",
        longest_phrase=4,
        uses_stop_list=False,
        drops_proper_names=False,
        drops_boilerplate=True,
        ranks_whole_text=False,
        merges_spellings=True,
        always_adopts=False,
        builtin_file="builtin.npz",
        builtin_name="starter",
    ),
    "kea": Method(
        package="kea",
        longest_phrase=3,
        uses_stop_list=True,
        drops_proper_names=True,
        drops_boilerplate=False,
        ranks_whole_text=True,
        merges_spellings=False,
        always_adopts=True,
        builtin_file=None,
        builtin_name="table-2",
    ),
}
