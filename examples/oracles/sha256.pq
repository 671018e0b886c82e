-- The compression function of SHA-256 (FIPS 180-4), as an ordinary function on numbers, and as a circuit.
--   protoq run examples/oracles/sha256.pq               the digest of "abc", by running the function
--   protoq count examples/oracles/sha256.pq -e circuit
import oracles

def word = 2 ^ 32

def rotate k x = x / 2 ^ k + x % 2 ^ k * 2 ^ (32 - k)

-- A function of three bits, at each of the 32 places of three words.
def bitwise (f : !(Bool -o Bool -o Bool -o Bool)) x y z =
  let places = zip (to_bits 32 x) (zip (to_bits 32 y) (to_bits 32 z)) in
  foldl (\n (a, b, c) -> 2 * n + (if f a b c then 1 else 0)) 0 places

def parity x y z = bitwise (\a b c -> xor a (xor b c)) x y z
def choose x y z = bitwise (\a b c -> if a then b else c) x y z
def majority x y z = bitwise (\a b c -> a && b || a && c || b && c) x y z

def big_sigma0 x = parity (rotate 2 x) (rotate 13 x) (rotate 22 x)
def big_sigma1 x = parity (rotate 6 x) (rotate 11 x) (rotate 25 x)
def small_sigma0 x = parity (rotate 7 x) (rotate 18 x) (x / 2 ^ 3)
def small_sigma1 x = parity (rotate 17 x) (rotate 19 x) (x / 2 ^ 10)

-- The constants are the first 32 bits after the point of the square and cube roots of the primes.
def primes = foldl (\found n -> if all (\p -> n % p != 0) found then append found [n] else found) [] (range 2 312)

def root_bits k p =
  let steps = map (\place -> 2 ^ place) (reverse (range 0 36)) in
  foldl (\root step -> if (root + step) ^ k <= p * word ^ k then root + step else root) 0 steps % word

def initial = map (root_bits 2) (fst (split_at 8 primes))
def constants = map (root_bits 3) primes

-- The block's 16 words, and 48 more. The list grows at its front.
def grow w = (small_sigma1 (nth 1 w) + nth 6 w + small_sigma0 (nth 14 w) + nth 15 w) % word :: w
def schedule block = reverse (iterate 48 grow (reverse block))

def round [a, b, c, d, e, f, g, h] (k, w) =
  let t1 = h + big_sigma1 e + choose e f g + k + w in
  let t2 = big_sigma0 a + majority a b c in
  [(t1 + t2) % word, a, b, c, (d + t1) % word, e, f, g]

def compress (state, block) =
  map (\(x, y) -> (x + y) % word) (zip state (foldl round state (zip constants (schedule block))))

def words n = list n (nat 32)

-- ((state, block), y) to ((state, block), y ⊕ compress (state, block)).
def circuit = xor_oracle (pair (words 8) (words 16)) (words 8) compress

-- "abc", then a 1, zeros, and the length in bits.
def main = compress (initial, concat [[97 * 2 ^ 24 + 98 * 2 ^ 16 + 99 * 2 ^ 8 + 128], replicate 14 0, [24]])
