wire Photon
def f (p : Photon) = (p, p)
