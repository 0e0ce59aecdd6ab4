% A solution checker for any model with N, start and x: the three here, and `export --mzn`.
% It checks the givens, rows and columns. Test for "INCORRECT": the other verdict is part of that word.
int: N;
array[1..N, 1..N] of int: start;
array[1..N, 1..N] of int: x;

array[int] of string: faults =
  ["cell (\(r), \(c)) differs from its given" | r, c in 1..N where start[r, c] > 0 /\ x[r, c] != start[r, c]] ++
  ["row \(r) lacks a symbol" | r in 1..N where {x[r, c] | c in 1..N} != 1..N] ++
  ["column \(c) lacks a symbol" | c in 1..N where {x[r, c] | r in 1..N} != 1..N];

output [if length(faults) = 0 then "CORRECT\n" else "INCORRECT: " ++ join("; ", faults) ++ "\n" endif];
