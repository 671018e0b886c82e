data Even = Done | Even Odd
data Odd = Odd Wrapped Even
data Wrapped = Wrapped Qubit
def f (e : Even) = (e, e)
