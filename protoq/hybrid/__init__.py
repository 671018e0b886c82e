"""Hybrid programs (`.pqh`): classical code around quantum kernels, checked by modes and compiled to fixed blocks.

Text becomes `syntax`, which `checker` turns into typed `core`, with `procedures` written out, and `modes` holds to the
rules. `unrolling` and `hoisting` compile that to the runtime language, which `runtime` runs on a `device` and `listing`
and `qasm` write out. `reference` runs the core directly.
"""
