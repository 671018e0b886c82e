-- Circuits and specifications from ordinary functions. A code says how values lie on wires. Every ancilla ends clean,
-- and `control` of an oracle leaves its computation and uncomputation uncontrolled.

-- How values of the parameter type `a` lie on wires `w`.
type Code a w = native.Code a w

-- What a circuit from `v` to `w` should compute: the right side of `check c |= spec`.
type Spec v w = native.Spec v w

-- A truth value on one qubit.
def bool = native.bool ()

-- A number on n qubits, most significant first. A result is taken modulo 2^n.
def nat n = native.nat n

-- A list of exactly n items.
def list n (item : Code a w) = native.list n item

-- Two values side by side.
def pair (first : Code a v) (second : Code b w) = native.pair first second

-- (x, y) to (x, y ⊕ f x), given the codes of f's argument and of its result.
def xor_oracle (taken : Code a v) (given : Code b w) f = native.xor_oracle taken given f

-- Negates the basis states on which f is true.
def phase_oracle (taken : Code a v) f = native.phase_oracle taken f

-- On `Qubit^k * Qubit^m`: (address, y) to (address, y ⊕ table[address]), for under one AND an address. Past the end of
-- the table it changes nothing.
def lookup k m table = native.lookup k m table

-- The claim that a circuit is clean and takes each basis state x to f x, with one phase for all.
def maps (taken : Code a v) (given : Code b w) f = native.maps taken given f

-- `maps`, for the inputs that meet a condition.
def maps_if (taken : Code a v) (given : Code b w) condition f = native.maps_if taken given condition f
