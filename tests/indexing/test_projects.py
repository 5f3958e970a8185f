"""A LaTeX project is one document, whatever happens to its files."""

import pytest

from tests.support import marker, paper, until

MAIN = "\\documentclass{{article}}\\title{{The Whole Work}}\\begin{{document}}{}\\end{{document}}"


def write_project(site, body="\\input{parts/one}\n\n\\include{two}\n\n\\input{macros}"):
    site.write("work/main.tex", MAIN.format(body))
    site.write("work/parts/one.tex", paper(1))
    site.write("work/two.tex", paper(2))
    site.write("work/macros.tex", "\\newcommand{\\nothing}{}")


@pytest.mark.parametrize("first", ["all at once", "the parts", "the main file"])
def test_parts_are_no_documents_whichever_comes_first(site, first):
    write_project(site)
    if first != "all at once":
        files = list(site.folder.rglob("*.tex"))
        for path in files:
            if (path.name == "main.tex") == (first == "the parts"):
                path.unlink()
        site.build()
        write_project(site)
    site.build()
    assert (list(site.ids()), site.errors()) == (["work/main.tex"], {})
    assert site.finds(f"{marker(1)} {marker(2)}") == ["work/main.tex"]
    assert "a part of" in site.run("show", site.folder / "work/two.tex", status=1).err
    assert marker(2) in site.run("extract", site.folder / "work/main.tex", "-n", "999").out


def test_the_daemon_follows_changes_to_any_file_of_a_project(site):
    write_project(site)
    site.start()
    until(lambda: list(site.ids()) == ["work/main.tex"], "the project")
    ids = site.ids()
    site.write("work/parts/one.tex", paper(11))
    until(lambda: site.finds(marker(11)) == ["work/main.tex"], "the edit of a part")
    (site.folder / "work/two.tex").rename(site.folder / "work/free.tex")
    until(lambda: site.finds(marker(2)) == ["work/free.tex"], "a part to become a document")
    (site.folder / "work").rename(site.folder / "moved")
    site.assert_like_fresh()
    assert site.ids()["moved/main.tex"] == ids["work/main.tex"]
    (site.folder / "moved/main.tex").unlink()
    until(lambda: site.finds(marker(11)) == ["moved/parts/one.tex"], "the parts to stand alone")
    site.assert_like_fresh()


def test_nothing_is_included_from_outside_the_projects_folder_or_from_an_ignored_file(site):
    outside = site.write("../outside.tex", paper(7))
    site.write("work/.hidden.tex", paper(7))
    (site.folder / "work/link.tex").symlink_to(outside)
    names = ("../../outside", outside, "link", ".hidden", "two")
    write_project(site, "\n\n".join(f"\\input{{{name}}}" for name in names))
    site.build()
    assert (site.finds(marker(7)), site.finds(marker(2))) == ([], ["work/main.tex"])


def test_files_that_include_each_other_both_stay(site):
    for name, other, seed in (("a", "b", 1), ("b", "a", 2)):
        site.write(f"{name}.tex", MAIN.format(f"{paper(seed)}\\input{{{other}}}"))
    site.build()
    assert sorted(site.ids()) == ["a.tex", "b.tex"]
