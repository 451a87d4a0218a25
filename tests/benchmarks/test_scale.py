import re

import pytest

from benchmarks.__main__ import main
from benchmarks.generators.network import generate
from benchmarks.service import scale


def test_a_case_is_taken_from_upload_to_download(tmp_path, capsys, monkeypatch):
    main(["write", str(tmp_path), "--only", "factory-s-1"])
    monkeypatch.setattr(scale, "GROWTH", ["s"])
    with pytest.raises(SystemExit, match="There are: factory-s-1"):
        main(["scale", str(tmp_path)])

    main(["scale", str(tmp_path), "--case", "factory-s-1", "--max-seconds", "2"])

    figures = dict(re.findall(r"^\| (.+?) \| (.+) \|$", capsys.readouterr().out, re.MULTILINE))
    assert "none" not in " ".join(figures.values())
    assert float(figures["First plan (s)"]) <= float(figures["Job ended (s)"])
    assert int(figures["Rows in the result"]) > 0
    assert figures["`factory-s-1`"].startswith(f"8 | {len(generate('factory', 's', 1)['demand'])} |")
