type A = B * Nat
type B = List A
