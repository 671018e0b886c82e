data A = Same
data B = Same
