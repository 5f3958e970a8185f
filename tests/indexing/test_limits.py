import gzip
import sys

import psutil

from tests.support import is_running, paper


def converter(extension, script):
    return f"{extension} = [{sys.executable!r}, '-c', '''{script}''']\n"


def test_a_parser_that_hangs_or_crashes_costs_that_file_only(site):
    pid = site.home / "pid"
    hang = f"import os, time; open({str(pid)!r}, 'w').write(str(os.getpid())); time.sleep(999)"
    site.configure(
        "[limits]\nseconds = 4\n[converters]\n"
        + converter("hang", hang)
        + converter("crash", "import os; os.kill(os.getppid(), 11)")
    )
    site.write("a.hang", "x")
    site.write("b.crash", "x")
    site.fill(range(4))
    site.build()
    errors = site.errors()
    assert len(site.ids()) == 4
    assert "4 seconds (limits.seconds)" in errors["a.hang"]
    assert "Segmentation fault" in errors["b.crash"]
    number = int(pid.read_text())
    assert not (psutil.pid_exists(number) and is_running(psutil.Process(number)))


def test_files_past_a_limit_are_refused_until_it_is_raised(site):
    site.configure("[limits]\nfile_mb = 0.05\ntext_mb = 0.01\n")
    site.write("large.txt", paper(1, 2000))
    site.write("wordy.txt", paper(2, 400))
    site.write("bomb.txt.gz", gzip.compress(b"word " * 100_000))
    site.build()
    assert sorted(site.errors()) == ["bomb.txt.gz", "large.txt", "wordy.txt"]
    site.configure("")
    site.build()
    assert (site.errors(), len(site.ids())) == ({}, 3)


def test_parsing_is_held_under_the_memory_cap(site):
    site.configure("[limits]\nmemory_mb = 100\ntext_mb = 400\n")
    site.write("bomb.txt.gz", gzip.compress(b"word " * 200_000) * 300)
    site.fill([1])
    site.build()
    assert "limits.memory_mb" in site.errors()["bomb.txt.gz"]
    assert list(site.ids()) == ["p1.txt"]


def test_adding_and_removing_a_converter_takes_effect_on_files_already_seen(site):
    site.write("a.note", paper(1))
    site.build()
    assert site.status()["unsupported"] == 1
    site.configure('[converters]\nnote = ["cat", "{}"]')
    site.build()
    assert (list(site.ids()), site.status()["unsupported"]) == (["a.note"], 0)
    site.configure("")
    site.build()
    assert (site.ids(), site.status()["unsupported"]) == ({}, 1)
