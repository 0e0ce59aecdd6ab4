order 3
0 2 1
2 1 0
1 0 2
# mate 1
order 3
0 1 2
2 0 1
1 2 0
