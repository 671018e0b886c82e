"""What `:doc` says of the words and signs that belong to the grammar, and so have no type."""

from __future__ import annotations

from protoq.lang.symbols import BLOCK_WORDS
from protoq.text.outline import Symbol

_FORMS = [
    ("def", "def name parameters : Type = e", "Defines a name. The parameters and the type may be left out."),
    ("type", "type Name a = Type", "Another name for a type."),
    ("data", "data Name a = A Type | B", "A new type with its constructors, which `case` takes apart."),
    ("wire", "wire Name", "A new kind of wire, which is linear as `Qubit` is."),
    ("gate", "gate Name : Inputs -> Outputs", "An opaque gate: it can be counted and drawn, and has no matrix."),
    ("import as", 'import module, import "file.pq" as m',
     "Brings in a standard module or a file. `:browse` lists the modules."),
    ("check", "check c : claim, check c ~ d, check c |= f",
     "Decides a stabilizer type, an equality, or that a circuit computes a function."),
    ("~", "check c ~ d, check c ~[error] d", "The claim that two circuits are equal, or within a distance."),
    ("|=", "check c |= f", "The claim that a circuit computes a classical function on every basis input."),
    ("stabilizer", "stabilizer Name = claim", "Names a stabilizer type, for use in a `check`."),
    ("let in", "let pattern = e in body", "Binds names within `body`. It is not recursive; `def` is."),
    ("if then else", "if condition then a else b",
     "Chooses by a `Bool` while the circuit is built. For a `Bit`, see `when`."),
    ("case of", "case e of { pattern -> a | pattern -> b }",
     "Takes a value apart. The patterns must cover every value."),
    ("\\", "\\pattern -> e", "A function."),
    ("|>", "x |> f", "The same as `f x`, so that gates read in the order in which they act."),
    ("::", "x :: xs", "A list with `x` in front of `xs`."),
    ("-o", "A -o B", "The type of a function. It may also be written `A -> B`."),
    ("lift !", "lift e",
     "A computation of type `!A`, which may be run any number of times. It captures parameters only."),
    ("force", "force e", "Runs a computation of type `!A`, and gives its `A`."),
    ("box", "box f, box[Shape] f",
     "Runs a function of type `!(T -o U)` on new wires, and gives its circuit, a `Circ(T, U)`. A list needs its "
     "length, as in `box[Qubit^3] f`. `unbox` is the way back."),
    ("Circ", "Circ(T, U)",
     "The type of a finished circuit from wires `T` to wires `U`. It is a parameter, so it may be used again."),
    ("left right", "left a, right b", "The two constructors of the sum type `A + B`."),
    ("true false", "Bool", "A truth value, known while the circuit is built. A measurement gives a `Bit` instead."),
]  # fmt: skip

KEYWORDS = [*(Symbol(word, form, meaning) for words, form, meaning in _FORMS for word in words.split()), *BLOCK_WORDS]
