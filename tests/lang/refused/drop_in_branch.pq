def f b q = if b then H q else init0 ()
