wire Photon
gate Emit : Unit -o Photon { inverse = Filter }
gate Filter : Photon -o Photon
