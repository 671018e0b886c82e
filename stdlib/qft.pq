-- The quantum Fourier transform.

-- The discrete Fourier transform on `Qubit^n`, with the final reversal. The reversal moves wires and adds no gate.
def qft n = box[Qubit^n] (\qs -> qft_gates qs)

-- The inverse of `qft n`.
def inverse_qft n = invert (qft n)

-- The gates of `qft`, appended to a register of any length.
def qft_gates (qs : Qubit^n) = do {
  for i in range 0 n {
    H qs[i];
    for j in range (i + 1) n { CP (pi * 0.5 ^ (j - i)) (qs[j], qs[i]) }
  }
  return reverse qs
}

-- The number x goes to a product of states in which the kth qubit, from 1, is turned by x / 2^k of a circle.
check qft 3 : ZII & IZI & IIZ -> XII & IXI & IIX
check qft 3 : ZII & IZI & -IIZ -> -XII & IYI & (IIX + IIY) / sqrt(2)
check qft 4 :
  ZIII & IZII & -IIZI & -IIIZ -> -X0 & -Y1 & (Y2 - X2) / sqrt(2) & cos(3 * pi / 8) * X3 + sin(3 * pi / 8) * Y3
check compose (qft 5) (inverse_qft 5) ~ box[Qubit^5] id
