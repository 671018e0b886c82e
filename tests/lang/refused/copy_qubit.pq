def copy q = (q, H q)
