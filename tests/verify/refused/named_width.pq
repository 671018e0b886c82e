stabilizer pair = XX & ZZ
check CCX : pair -> pair
