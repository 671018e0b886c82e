check meas : X -> X
