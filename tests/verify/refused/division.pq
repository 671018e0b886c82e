check H : X / (1 - 1) -> Z
