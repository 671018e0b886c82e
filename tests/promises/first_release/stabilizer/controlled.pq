-- The types of controlled and multiply controlled gates follow from the gate that is controlled.

-- For U under one control, where U takes P to V:
--   Z on the control stays;
--   X on the control becomes X ⊗ Re(U) + Y ⊗ Im(U);
--   P on the target becomes I ⊗ (P + V)/2 + Z ⊗ (P - V)/2.
-- S has Re(S) = (I + Z)/2 and Im(S) = (I - Z)/2, and takes X to Y.
check control (box S) :
    (ZI -> ZI)
  & (XI -> X @ ((I + Z) / 2) + Y @ ((I - Z) / 2))
  & (IX -> I @ ((X + Y) / 2) + Z @ ((X - Y) / 2))
  & (IZ -> IZ)

-- H is Hermitian, so it is its own real part, and has a type of its own.
stabilizer hadamard = (X + Z) / sqrt(2)

check control (box H) : (XI -> X @ hadamard) & (IZ -> I @ ((Z + X) / 2) + Z @ ((Z - X) / 2))

-- A control makes a global phase relative.
check control (box (\q -> gphase (pi / 4); (q : Qubit))) : XI -> (XI + YI) / sqrt(2)

-- A Hermitian U under k controls is the additive type I - (I - Z)^⊗k ⊗ (I - U) / 2^k. A name may stand for a part of
-- a type that is not a type by itself, such as this projector onto |1⟩.
stabilizer one = (I - Z) / 2
stabilizer cch = III - one @ one @ (I - hadamard)
stabilizer cccz = IIII - one @ one @ one @ (I - Z)

check control (control (control (box H))) : XIII -> X @ cch
check control (control (box CCZ)) : XIIII -> X @ cccz

-- Under three controls, Z keeps each Z, and X on any wire picks up the gate on the others.
def main = control (box CCZ)

check main : (Z0 -> Z0) & (Z1 -> Z1) & (Z2 -> Z2) & (Z3 -> Z3)
check main : X1 -> X1 - 2 * one @ X @ one @ one
