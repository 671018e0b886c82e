"""What a file's extension says that it holds, so that nothing else is written under that name."""

from __future__ import annotations

import os

from protoq.diagnostics.errors import ProtoqError

_TEXTS = {
    "OpenQASM": "qasm qasm2 qasm3 inc",
    "a Stim circuit": "stim",
    "a Quipper circuit": "quipper quip",
    "a `.qc` circuit": "qc",
    "a pulse schedule": "pstt",
    "JSON": "json",
    "a spreadsheet": "csv",
    "a web page": "html htm",
    "LaTeX": "tex",
    "an SVG picture": "svg",
}
_OTHERS = {
    "a PNG picture": "png",
    "a PDF document": "pdf",
    "another kind of picture": "jpg jpeg gif bmp tif tiff webp eps ps",
    "a Proto-Quipper program": "pq",
    "a Signe program": "sg",
    "a hybrid program": "pqh",
    "a chip or other settings": "toml yaml yml",
    "code in another language": "py ipynb hs qs quil c h cpp rs js sh",
    "a document": "md rst xml doc docx xls xlsx ppt pptx odt ods",
    "binary data": "zip gz bz2 xz tar npy npz qpy pkl h5 exe so",
}
_KINDS = {extension: kind for kind, extensions in (_TEXTS | _OTHERS).items() for extension in extensions.split()}


def require_kind(path: str | os.PathLike[str], format: str | None, is_text: bool = True) -> None:
    """Refuse a name, or a link to one, whose extension belongs to another kind of file.

    `format` is an extension of the kind to be written. Without one, a text may have the name of any kind of text that
    protoq writes, and bytes are what their name says. An extension such as `.txt` or `.out` suits everything.
    """
    if format is None and not is_text:
        format = os.path.splitext(path)[1].lower().removeprefix(".")
    wanted = _KINDS.get(format or "")
    for name in (os.fspath(path), os.path.realpath(path)):
        extension = os.path.splitext(name)[1].lower()
        named = _KINDS.get(extension.removeprefix("."))
        if named in (None, wanted) or (format is None and named in _TEXTS):
            continue
        link = "" if name == os.fspath(path) else f"it is a link to `{name}`, and "
        usual = (_TEXTS | _OTHERS)[wanted].split()[0] if wanted else "txt"
        raise ProtoqError(
            f"cannot write {wanted or 'this'} to `{path}`: {link}`{extension}` is for {named}",
            help="choose another name" if link else f"end its name with `.{usual}`",
        )
