from pathlib import Path

import pytest


def programs(folder):
    paths = sorted((Path(__file__).parent / folder).glob("*.pq"))
    return pytest.mark.parametrize("path", paths, ids=[path.stem for path in paths])


@programs("refused")
def test_an_ill_formed_program_is_refused(path, refused):
    refused(path)


@programs("stopped")
def test_a_well_typed_program_stops_alike_in_both_evaluators(path, refused, cli):
    assert cli("type", path).status == 0
    refused(path, "run")
    assert cli("run", path.name, "--reference").err == cli("run", path.name).err


@programs("unchecked")
def test_what_the_types_refuse_is_a_run_time_error_of_the_paper(path, refused, cli):
    assert cli("type", path).status == 1
    refused(path, "run", "--unchecked")
    kind = {"type": "run-time type error", "unbound": "unbound", "cloning": "cloning error"}[path.stem.split("_")[0]]
    assert path.with_suffix(".err").read_text(encoding="utf-8").startswith(f"error: {kind}")
