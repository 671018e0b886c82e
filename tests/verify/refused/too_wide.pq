check H : X -> Z3
