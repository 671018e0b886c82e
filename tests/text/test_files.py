"""Files as people save them, in every format that protoq reads."""

import pytest

import protoq
from protoq.text.files import write_file
from protoq.text.numerals import parse_whole, show_whole

SAMPLES = {
    "pq": ("-- café\ndef main q =\n  H q\n", ["count"]),
    "sg": ("-- café\nmain q :=\n  if* q then ~- else ~+\n", ["count"]),
    "pqh": ("-- café\nvar x = 1\nx := x + 2\noutput x\n", ["run"]),
    "pstt": ('-- café\nchip "line:1"\nschedule main (a : q0) : q0 =\n  X[q0](a)\n', ["schedule", "--json"]),
    "qasm": ('// café\nOPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\n  h q[0];\n', ["count"]),
    "toml": (
        '# café\nname = "one"\n[[qubits]]\nname = "q0"\nfrequency_ghz = 5.0\nanharmonicity_ghz = -0.3\n'
        "  durations_ns = { X = 32 }\n",
        ["schedule", "-e", "X", "--json", "--chip"],
    ),
}
SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("  ", "\t").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "curly quotes": lambda text: text.replace(' "', " “").replace('"', "”").encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("extension", SAMPLES)
def test_every_saving_means_the_same(cli, tmp_path, extension, saving):
    text, command = SAMPLES[extension]
    (plain := tmp_path / f"plain.{extension}").write_bytes(text.encode())
    (saved := tmp_path / f"été 2.{extension.upper()}").write_bytes(SAVINGS[saving](text))
    expected = cli(*command, plain)
    assert expected.status == 0
    assert cli(*command, saved) == expected


@pytest.mark.parametrize("extension", SAMPLES)
def test_what_is_not_a_text_file(cli, tmp_path, extension):
    (tmp_path / f"folder.{extension}").mkdir()
    (tmp_path / f"binary.{extension}").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    for name, said in [("missing", "there is no file"), ("folder", "is a folder"), ("binary", "is a binary file")]:
        status, _, err = cli(*SAMPLES[extension][1], tmp_path / f"{name}.{extension}")
        assert status == 1
        assert said in err


def test_a_guessed_code_page_is_never_trusted_outside_a_comment(tmp_path):
    (tmp_path / "a.pq").write_bytes('def main = "café"'.encode("cp1252"))
    with pytest.raises(protoq.ProtoqError, match="save the file as UTF-8"):
        protoq.load(tmp_path / "a.pq")


def test_an_invisible_character_is_named_and_an_escape_sequence_is_defused():
    with pytest.raises(protoq.ProtoqError, match="U\\+200B ZERO WIDTH SPACE") as caught:
        protoq.loads("def ma\u200bin = 1 -- \x1b[2J")
    assert "\x1b" not in str(caught.value)
    assert (caught.value.line, caught.value.column) == (1, 7)


def test_an_import_cycle_is_spelt_out(tmp_path):
    (tmp_path / "a.pq").write_text('import "b.pq"')
    (tmp_path / "b.pq").write_text('import "a.pq"')
    with pytest.raises(protoq.ProtoqError, match=r"a\.pq imports .*b\.pq imports .*a\.pq"):
        protoq.load(tmp_path / "a.pq")


def test_writing_follows_a_link_and_keeps_permissions(tmp_path):
    (target := tmp_path / "target").write_text("old")
    target.chmod(0o600)
    (link := tmp_path / "link").symlink_to(target)
    write_file(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o600)
    with pytest.raises(protoq.ProtoqError, match="cannot write"):
        write_file(tmp_path / "no such folder/file", "text")


def test_long_numbers_to_and_from_text():
    assert show_whole(10**20_000 + 7) == "1" + "0" * 19_999 + "7"
    assert parse_whole("9" * 20_001) == 10**20_001 - 1
