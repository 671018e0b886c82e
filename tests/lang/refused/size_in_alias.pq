type Byte = Qubit^8
