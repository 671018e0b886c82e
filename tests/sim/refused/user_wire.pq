wire Photon

def main = box[Photon] id
