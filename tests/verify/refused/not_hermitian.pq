check S : X -> X * Z
