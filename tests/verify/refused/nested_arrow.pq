check H : X -> Z & Z -> X
