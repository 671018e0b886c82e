def f (a, b) = do {
  H a
  H b
  return (a, b)
}
