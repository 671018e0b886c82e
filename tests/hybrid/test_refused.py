from pathlib import Path

import pytest

REFUSED = sorted((Path(__file__).parent / "refused").glob("*.pqh"))


@pytest.mark.parametrize("path", REFUSED, ids=lambda path: path.stem)
def test_a_refused_program_gives_its_message(path, refused):
    refused(path)


@pytest.mark.parametrize("rule", range(1, 6))
def test_each_rule_has_programs_whose_messages_name_it(rule):
    messages = [path.with_suffix(".err").read_text("utf-8") for path in REFUSED if path.stem.startswith(f"rule{rule}")]
    assert len(messages) >= 3
    assert all(f"note: rule {rule}:" in message for message in messages)
