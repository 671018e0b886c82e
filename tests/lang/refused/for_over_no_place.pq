def f qs = do {
  for q in reverse qs { H q }
  return qs
}
