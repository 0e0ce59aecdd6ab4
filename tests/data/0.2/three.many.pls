# puzzle 1
order 3
-1 -1  2
-1  1 -1
-1 -1 -1
# puzzle 2
order 3
 2  0 -1
 0 -1 -1
-1 -1 -1
# puzzle 3
order 3
-1 -1 -1
-1 -1  0
 2 -1 -1
