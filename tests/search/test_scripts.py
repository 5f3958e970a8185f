import pytest


@pytest.mark.parametrize(
    ("filler", "word", "longest"),
    [("农民在田里工作", "水稻", 115), ("ชาวนาทำงานที่นี่", "ข้าว", 225)],
)
def test_a_snippet_of_text_without_spaces_is_a_line_around_the_match(site, filler, word, longest):
    site.write("a.txt", f"Fields\n\n{filler * 100}{word}{filler * 100}")
    site.write("b.txt", f"Other fields\n\n{word[::-1]}{filler * 3}")
    site.build()
    (hit,) = site.index.search(word).results
    assert [hit.snippet[start:end] for start, end in hit.highlights] == [word]
    assert longest - 20 < len(hit.snippet) < longest
    assert hit.snippet[0] == hit.snippet[-1] == "…"
