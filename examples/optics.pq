-- Circuits need not be quantum. Here the wires are light paths, and the gates are opaque optical parts.

wire Beam
wire Current

gate Laser : Unit -o Beam
gate Dark : Unit -o Beam
gate Split : Beam * Beam -o Beam * Beam { duration = 2, inverse = Merge }
gate Sample : Beam -o Beam { duration = 5 }
gate Detect : Beam -o Current { duration = 30 }

-- A Mach-Zehnder interferometer: split the light, pass one arm through the sample, and undo the split.
def interferometer = with_computed (box Split) (box (\(upper, lower) -> (Sample upper, lower)))

def main = box (\() -> do {
  let bright = Laser (); let dim = Dark ();
  interferometer (bright, dim);
  return (Detect bright, Detect dim)
})
